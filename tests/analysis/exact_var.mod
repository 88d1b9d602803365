// Exactly a VAR(2) in its observables, with an impact matrix that is not triangular.
var a (long_name='First series') b;
varexo u v;
parameters own cross mean_a;
own = 0.5; cross = 0.3; mean_a = 2;
model(linear);
  a - mean_a = own*(a(-1) - mean_a) + cross*(b(-1) + 1) + 0.2*(a(-2) - mean_a) - u + 0.5*v;
  b + 1 = -0.2*(a(-1) - mean_a) + 0.6*(b(-1) + 1) - 0.1*(a(-2) - mean_a) + 0.7*u + v;
end;
steady_state_model;
  a = mean_a; b = -1;
end;
shocks;
  var u; stderr 0.5;
  var v; stderr 0.8;
  corr u, v = 0.3;
end;
varobs a b;
