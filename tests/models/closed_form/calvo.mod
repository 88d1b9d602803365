// Calvo prices with trend inflation, in levels. High inflation leaves no steady state.
var y n infl R w reset s num den a;
varexo e_a e_r;
parameters beta sigma phi theta eps target;
beta = 0.99; sigma = 1.5; phi = 1; theta = 0.75; eps = 6; target = 1.005;
model;
  y^(-sigma) = beta*R/infl(+1)*y(+1)^(-sigma);
  w = n^phi*y^sigma;
  y*s = exp(a)*n;
  s = (1 - theta)*reset^(-eps) + theta*infl^eps*s(-1);
  1 = theta*infl^(eps - 1) + (1 - theta)*reset^(1 - eps);
  reset*den = eps/(eps - 1)*num;
  num = y^(1 - sigma)*w/exp(a) + beta*theta*infl(+1)^eps*num(+1);
  den = y^(1 - sigma) + beta*theta*infl(+1)^(eps - 1)*den(+1);
  R = target/beta*(infl/target)^2.5*exp(e_r);
  a = 0.9*a(-1) + e_a;
end;
@#ifdef closed
steady_state_model;
  a = 0; infl = target; R = infl/beta;
  reset = ((1 - theta*infl^(eps - 1))/(1 - theta))^(1/(1 - eps));
  s = (1 - theta)*reset^(-eps)/(1 - theta*infl^eps);
  w = (eps - 1)/eps*reset*(1 - beta*theta*infl^eps)/(1 - beta*theta*infl^(eps - 1));
  y = (w/s^phi)^(1/(phi + sigma)); n = y*s;
  num = y^(1 - sigma)*w/(1 - beta*theta*infl^eps);
  den = y^(1 - sigma)/(1 - beta*theta*infl^(eps - 1));
end;
@#else
initval; y = 1; n = 1; infl = 1; R = 1; w = 0.8; reset = 1; s = 1; num = 3; den = 4; end;
@#endif
shocks; var e_a; stderr 0.01; var e_r; stderr 0.002; end;
varobs y infl;
estimated_params;
  beta, uniform_pdf, , , 0.9, 0.999;
  sigma, uniform_pdf, , , 0.5, 6;
  phi, gamma_pdf, 2, 1.2;
  theta, uniform_pdf, , , 0.05, 0.95;
  eps, uniform_pdf, , , 2, 20;
  target, uniform_pdf, , , 0.99, 1.025;
end;
