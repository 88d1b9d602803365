// The price level has a unit root that no observable follows; technology has one that output does.
var out infl price tech;
varexo e u;
parameters rho;
rho = 0.7;
model(linear);
  infl = rho*infl(-1) + u;
  price = price(-1) + infl;
  tech = tech(-1) + e;
  out = 2*tech + 0.5*infl;
end;
shocks;
  var e; stderr 0.3;
  var u; stderr 0.5;
end;
varobs out infl;
estimated_params;
  rho, 0.7, uniform_pdf, , , 0, 1;
end;
