var p y; varexo e;
model;
[dynamic] p = p(-1) + y - 1;
[static] p = 3;
y = 0.5 + 0.5*y(-1) + 0.1*(p - 3)*(y - 1) + e;
end;
initval; p = 1; y = 2; end;
shocks; var e = 1; end;
stoch_simul(order=1);
