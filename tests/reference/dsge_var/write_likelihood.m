% Run by make_reference.py after a DSGE-VAR estimation command at the calibration.
% With lags_counted = 1 the data set keeps its first rows, as it does in that command.
options_.qz_criterium = 1 - 1e-6;  % estimation clears it on exit
theta = get_all_parameters(estim_params_, M_);
log_prior = priordens(theta, bayestopt_.pshape, bayestopt_.p6, bayestopt_.p7, bayestopt_.p3, bayestopt_.p4, 1);
bounds = prior_bounds(bayestopt_, 0);
printf('Rows in the data set of the estimation command: %d\n', dataset_.nobs);
out = fopen('likelihood.csv', 'a');
for lags = [1 2 4]
  for constant = [1 0]
    options_.dsge_varlag = lags;
    options_.noconstant = !constant;
    moments = var_sample_moments(lags, constant - 1, dataset_, dataset_info);
    samples = {dataset_(dataset_.dates(lags + 1):dataset_.dates(end)), dataset_};
    for weight = [0.25 1 5 Inf]
      M_.params(strcmp(M_.param_names, 'dsge_prior_weight')) = weight;
      for counted = [0 1]
        [depth, ~, ~, ~, ~, ~, ~, Phi, Sigma, spread] = dsge_var_likelihood(theta, ...
          samples{counted + 1}, moments, options_, M_, estim_params_, bayestopt_, bounds, oo_);
        fprintf(out, '%s,%g,%d,%d,%d,%.17g\n', M_.fname, weight, lags, constant, counted, -depth - log_prior);
        if dataset_.vobs == 3 && lags == 2 && constant && weight == 1 && !counted
          matrices = fopen('var.csv', 'a');
          for [matrix, name] = struct('Phi', Phi, 'Sigma', Sigma, 'spread', spread)
            [i, j] = ndgrid(1:rows(matrix), 1:columns(matrix));
            fprintf(matrices, [name ',%d,%d,%.17g\n'], [i(:) j(:) matrix(:)]');
          end
          fclose(matrices);
        end
      end
    end
  end
end
fclose(out);
