// Leisure inside the utility of consumption, with growth, taxes and a government, in levels.
var c k y n i w r g z dy;
varexo e_z e_g;
parameters alpha beta delta sigma mu gamma tau share;
alpha = 0.36; beta = 0.99; delta = 0.025; sigma = 2; mu = 0.35; gamma = 1.005; tau = 0.2;
share = 0.2;
model;
  # curvature = mu*(1 - sigma) - 1;
  c^curvature*(1 - n)^((1 - mu)*(1 - sigma)) = beta*gamma^curvature*c(+1)^curvature
    *(1 - n(+1))^((1 - mu)*(1 - sigma))*(r(+1) + 1 - delta);
  (1 - mu)/mu*c/(1 - n) = (1 - tau)*w;
  w = (1 - alpha)*y/n;
  r = alpha*y/k(-1);
  y = z*k(-1)^alpha*n^(1 - alpha);
  gamma*k = (1 - delta)*k(-1) + i;
  y = c + i + g*y;
  log(z) = 0.95*log(z(-1)) + e_z;
  g = 0.1*share + 0.9*g(-1) + e_g;
  dy = 100*log(y/y(-1));
end;
@#ifdef closed
steady_state_model;
  z = 1; g = share; dy = 0;
  r = gamma^(1 - mu*(1 - sigma))/beta - 1 + delta;
  kn = (alpha/r)^(1/(1 - alpha));
  w = (1 - alpha)*kn^alpha;
  cn = (1 - g)*kn^alpha - (gamma - 1 + delta)*kn;
  n = 1/(1 + (1 - mu)/mu*cn/((1 - tau)*w));
  k = kn*n; y = kn^alpha*n; c = cn*n; i = (gamma - 1 + delta)*k;
end;
@#else
initval; c = 0.7; k = 10; y = 1; n = 0.3; i = 0.2; w = 2; r = 0.04; g = 0.2; z = 1; end;
@#endif
shocks; var e_z; stderr 0.01; var e_g; stderr 0.002; end;
varobs dy n;
estimated_params;
  alpha, uniform_pdf, , , 0.1, 0.55;
  beta, uniform_pdf, , , 0.85, 0.99;
  delta, uniform_pdf, , , 0.005, 0.2;
  sigma, uniform_pdf, , , 0.5, 6;
  mu, uniform_pdf, , , 0.05, 0.9;
  gamma, uniform_pdf, , , 0.999, 1.02;
  tau, uniform_pdf, , , 0, 0.7;
  share, uniform_pdf, , , 0.02, 0.4;
end;
