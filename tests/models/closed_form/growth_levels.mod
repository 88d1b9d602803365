// A growth model in currency units, where marginal utility is as small as 1e-60.
var c k y a lam;
varexo e;
parameters alpha beta delta A sigma;
alpha = 0.33; beta = 0.99; delta = 0.025; A = 50; sigma = 4;
model;
  lam = c^(-sigma);
  lam = beta*lam(+1)*(alpha*y(+1)/k + 1 - delta);
  y = A*exp(a)*k(-1)^alpha;
  k = y - c + (1 - delta)*k(-1);
  a = 0.9*a(-1) + e;
end;
@#ifdef closed
steady_state_model;
  a = 0; k = (alpha*A/(1/beta - 1 + delta))^(1/(1 - alpha));
  y = A*k^alpha; c = y - delta*k; lam = c^(-sigma);
end;
@#else
initval; k = 9700; y = 1000; c = 790; lam = 3e-12; end;
@#endif
shocks; var e; stderr 0.01; end;
varobs c;
estimated_params;
  alpha, uniform_pdf, , , 0.1, 0.7;
  beta, uniform_pdf, , , 0.85, 0.999;
  delta, uniform_pdf, , , 0.005, 0.2;
  A, gamma_pdf, 300, 400;
  sigma, uniform_pdf, , , 0.5, 6;
end;
