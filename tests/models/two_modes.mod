// The data see only the square of `base`, so the posterior has two separated modes.
var y;
varexo e;
parameters base rho;
base = 1;
rho = 0.5;
model(linear);
  y = base^2 + rho*(y(-1) - base^2) + e;
end;
shocks;
  var e; stderr 0.3;
end;
estimated_params;
  base, normal_pdf, 0.5, 1;
  rho, 0.4, 0.2, 0.7, beta_pdf, 0.5, 0.2;
  stderr e, gamma_pdf, 0.3, 0.1;
end;
varobs y;
