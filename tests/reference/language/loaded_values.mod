var y; varexo e; parameters a;
model; y^2 = a*y(-1)^2 + 3 + e^2; end;
load_params_and_steady_state('values.txt');
Sigma_e = [0.04];
stoch_simul(order=1);
