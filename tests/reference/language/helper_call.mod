var y x; varexo e; parameters a level scale; a = 0.5; level = 3;
model; y^3 + y = level + a*(y(-1) - y) + e; x = scale*y; end;
steady_state_model;
y = cubic_root(level);
scale = 1/y;
x = 1;
end;
shocks; var e = 1; end;
stoch_simul(order=1);
