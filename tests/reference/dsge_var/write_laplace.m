% Run by make_reference.py after an estimation command that has found the mode.
out = fopen('laplace.csv', 'a');
put = @(quantity, parameter, value) fprintf(out, '%s,%s,%s,%.17g\n', M_.fname, quantity, parameter, value);
put('log_posterior', '', oo_.posterior.optimization.log_density);
put('laplace', '', oo_.MarginalDensity.LaplaceApproximation);
for [prefix, kind] = struct('shocks_std', 'stderr_', 'parameters', '')
  for [value, name] = oo_.posterior_mode.(kind)
    put('mode', [prefix name], value);
    put('sd', [prefix name], oo_.posterior_std_at_mode.(kind).(name));
  end
end
fclose(out);
