// Internal habits and costs of changing investment, in logs.
var c k y n i q lam a b;
varexo e_a e_b;
parameters alpha beta delta sigma h psi phi kappa;
alpha = 0.33; beta = 0.99; delta = 0.025; sigma = 1.5; h = 0.7; psi = 8; phi = 2; kappa = 4;
model;
  exp(lam) = exp(b)*(exp(c) - h*exp(c(-1)))^(-sigma)
    - beta*h*exp(b(+1))*(exp(c(+1)) - h*exp(c))^(-sigma);
  exp(q) = beta*exp(lam(+1))/exp(lam)*(alpha*exp(y(+1))/exp(k) + (1 - delta)*exp(q(+1)));
  1 = exp(q)*(1 - kappa/2*(exp(i)/exp(i(-1)) - 1)^2
    - kappa*(exp(i)/exp(i(-1)) - 1)*exp(i)/exp(i(-1)))
    + beta*exp(q(+1))*exp(lam(+1))/exp(lam)*kappa*(exp(i(+1))/exp(i) - 1)*(exp(i(+1))/exp(i))^2;
  exp(b)*psi*exp(n)^phi = exp(lam)*(1 - alpha)*exp(y)/exp(n);
  exp(y) = exp(a)*exp(k(-1))^alpha*exp(n)^(1 - alpha);
  exp(k) = (1 - kappa/2*(exp(i)/exp(i(-1)) - 1)^2)*exp(i) + (1 - delta)*exp(k(-1));
  exp(y) = exp(c) + exp(i);
  a = 0.9*a(-1) + e_a;
  b = 0.5*b(-1) + e_b;
end;
@#ifdef closed
steady_state_model;
  a = 0; b = 0; q = 0;
  kn = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
  cn = kn^alpha - delta*kn;
  n = log((1 - beta*h)*(1 - alpha)*kn^alpha/(psi*((1 - h)*cn)^sigma))/(phi + sigma);
  k = log(kn) + n; y = alpha*log(kn) + n; c = log(cn) + n; i = log(delta) + k;
  lam = log(1 - beta*h) - sigma*(log(1 - h) + c);
end;
@#else
initval; k = 3; n = -0.5; i = -1; a = 0.1; end;
@#endif
shocks; var e_a; stderr 0.01; var e_b; stderr 0.02; end;
varobs y c;
estimated_params;
  alpha, uniform_pdf, , , 0.1, 0.7;
  beta, uniform_pdf, , , 0.85, 0.999;
  delta, uniform_pdf, , , 0.005, 0.2;
  sigma, gamma_pdf, 2, 1.2;
  h, uniform_pdf, , , 0, 0.98;
  psi, gamma_pdf, 8, 6;
  phi, gamma_pdf, 2, 1.2;
  kappa, gamma_pdf, 4, 2;
end;
