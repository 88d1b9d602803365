var y x; varexo e; parameters a scale; a = 0.5;
model; y^2 = 4 + a*(y(-1) - y)*y + e; x = scale*y; end;
shocks; var e = 1; end;
stoch_simul(order=1);
