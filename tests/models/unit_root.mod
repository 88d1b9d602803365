// The price level has a unit root; inflation, and the gap between two prices, do not.
var price other infl gap still;
varexo e u;
parameters rho root;
rho = 0.5;
root = 1;
model(linear);
  infl = rho*infl(-1) + e;
  price = root*price(-1) + infl;
  other = price + 0.8*(other(-1) - price(-1)) + u;
  gap = other - price;
  still = 0.3*still(-1);
end;
shocks;
  var e; stderr 1;
  var u; stderr 2;
end;
varobs infl;
