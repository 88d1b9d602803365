var y; varexo e; parameters a mu; a = 0.4; mu = 0.1;
model; y = mu + a*y(-1) + e; end;
varobs y;
estimated_params; a, 0.5, -1, 1; mu; stderr e, 0.7; end;
estimated_params_init(use_calibration); end;
estimated_params_bounds; a, -0.99, 0.99; end;
estimation(datafile='series.m', mode_compute=0);
