// Impatient entrepreneurs borrow from households against land, in levels.
var c ce h he b q R y n lam a;
varexo e;
parameters beta gap m nu j eta;
beta = 0.99; gap = 0.01; m = 0.8; nu = 0.05; j = 0.1; eta = 1;
model;
  # gamma = beta - gap;
  1/c = beta*R/c(+1);
  q/c = j/h + beta*q(+1)/c(+1);
  n^eta = (1 - nu)*y/n/c;
  1/ce = gamma*R/ce(+1) + lam*R;
  q/ce = gamma/ce(+1)*(nu*y(+1)/he + q(+1)) + lam*m*q(+1);
  b = m*q(+1)*he/R;
  nu*y + b = ce + q*(he - he(-1)) + R(-1)*b(-1);
  y = exp(a)*he(-1)^nu*n^(1 - nu);
  y = c + ce;
  h + he = 1;
  a = 0.9*a(-1) + e;
end;
@#ifdef closed
steady_state_model;
  a = 0; R = 1/beta;
  land = (beta - gap)*nu/(1 - beta + gap - gap*m);
  ce_y = nu - (1 - beta)*m*land;
  homes = j*(1 - ce_y)/(1 - beta);
  he = land/(land + homes); h = 1 - he;
  n = ((1 - nu)/(1 - ce_y))^(1/(1 + eta));
  y = he^nu*n^(1 - nu); ce = ce_y*y; c = y - ce;
  q = land*y/he; b = beta*m*q*he; lam = gap/ce;
end;
@#else
initval; c = 1; ce = 0.05; h = 0.7; he = 0.3; b = 2; q = 10; R = 1; y = 1; n = 1; lam = 0.3; end;
@#endif
shocks; var e; stderr 0.01; end;
varobs q;
estimated_params;
  beta, uniform_pdf, , , 0.9, 0.999;
  gap, uniform_pdf, , , 0.001, 0.1;
  m, uniform_pdf, , , 0.05, 0.98;
  nu, uniform_pdf, , , 0.01, 0.4;
  j, gamma_pdf, 0.2, 0.2;
  eta, gamma_pdf, 1.5, 1;
end;
