// The first steady state decides which root the second one is.
var y; varexo e; parameters c; c = -2;
model; (y - c)^2 = 1 + e + 0.1*(y(-1) - y); end;
initval; y = 0; end;
steady;
c = -1.5;
steady;
c = -1;
steady;
c = -0.5;
steady;
c = 0.1;
shocks; var e = 1; end;
stoch_simul(order=1);
