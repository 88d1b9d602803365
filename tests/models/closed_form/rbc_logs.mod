// A real business cycle model in logs. Like the others here, it has only initval unless `closed`.
var c k y n lam a;
varexo e;
parameters alpha beta delta sigma psi phi rho;
alpha = 0.33; beta = 0.99; delta = 0.025; sigma = 2; psi = 5; phi = 1; rho = 0.9;
model;
  exp(lam) = exp(c)^(-sigma);
  exp(lam) = beta*exp(lam(+1))*(alpha*exp(y(+1))/exp(k) + 1 - delta);
  psi*exp(n)^phi = exp(lam)*(1 - alpha)*exp(y)/exp(n);
  exp(y) = exp(a)*exp(k(-1))^alpha*exp(n)^(1 - alpha);
  exp(k) = exp(y) - exp(c) + (1 - delta)*exp(k(-1));
  a = rho*a(-1) + e;
end;
@#ifdef closed
steady_state_model;
  kn = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
  cn = kn^alpha - delta*kn;
  n = log((1 - alpha)*kn^alpha/(psi*cn^sigma))/(phi + sigma);
  k = log(kn) + n; y = alpha*log(kn) + n; c = log(cn) + n; lam = -sigma*c; a = 0;
end;
@#else
initval; k = 2.5; n = -1; end;
@#endif
shocks; var e; stderr 0.01; end;
varobs y;
estimated_params;
  alpha, uniform_pdf, , , 0.1, 0.7;
  beta, uniform_pdf, , , 0.85, 0.999;
  delta, uniform_pdf, , , 0.005, 0.2;
  sigma, gamma_pdf, 2, 1.2;
  psi, gamma_pdf, 5, 4;
  phi, gamma_pdf, 1.5, 1;
end;
