// The simulation has no shock yet, and options persist into the estimation.
var y; varexo e u; parameters a mu; a = 0.4; mu = 0;
model; y = mu + a*y(-1) + e + u; end;
shocks; var u = 0.01; end;
stoch_simul(order=1);
mu = 0.2;
varobs y;
centre = 0.5;
estimated_params; a, beta_pdf, centre, 0.1; stderr e, inv_gamma_pdf, 0.5, inf; end;
options_.presample = 2;
estimation(datafile='series.m', first_obs=2, prior_trunc=0, optim=('MaxIter', 20)) y;
