var p w; varexo e;
model(linear); p = p(-1) + e; w = 2*p + 1; end;
shocks; var e = 1; end;
stoch_simul(order=1);
