var y; varexo e u; parameters a; a = 0.2;
model; y = a*y(-1) + e^2 + u; end;
initval; e = 1; end;
steady;
endval; e = 2; end;
homotopy_setup; a, 0.6; end;
steady(homotopy_mode=1);
shocks; var u; periods 1:2; values 3; var e = 1; end;
stoch_simul(order=1);
