function time_dynare(task, tolerance)
  % Dynare's log posterior on economy.mod in the current folder. `task` is 'first' or 'speed'.
  global M_ options_ oo_ estim_params_ bayestopt_
  given = jsondecode(fileread('case.json'));
  dynare economy noclearall nolog nowarn
  options_.datafile = 'data.csv';
  options_.order = 1;
  options_.mode_compute = 0;
  options_.plot_priors = 0;
  [data, about, ~, ~, M_, options_, oo_, estim_params_, bayestopt_, bounds] = ...
    dynare_estimation_init({}, M_.fname, [], M_, options_, oo_, estim_params_, bayestopt_);
  [~, order] = ismember(bayestopt_.name, regexprep(fieldnames(given.point), '^stderr_', ''));
  theta = cell2mat(struct2cell(given.point))(order);
  prior = priordens(theta, bayestopt_.pshape, bayestopt_.p6, bayestopt_.p7, ...
                    bayestopt_.p3, bayestopt_.p4, 1);
  depth_at = @(x, options) ...
    dsge_likelihood(x, data, about, options, M_, estim_params_, bayestopt_, bounds, oo_);
  depth = @(options) depth_at(theta, options);
  if strcmp(task, 'first')
    report('loglik', -depth(options_) - prior, 'first', cputime());
    return
  end

  exact = @(options) abs(-depth(options) - prior - given.loglik) <= tolerance*abs(given.loglik);
  options = options_;
  if ~exact(options)
    options.riccati_tol = 0;
  end
  [options, chosen] = fastest(options, depth, exact);
  blas = regexp(version('-blas'), 'OpenBLAS [\d.]+|^[^(]*$', 'match', 'once');
  report('version', sprintf('Dynare %s on Octave %s with %s', dynare_version(), version(), blas), ...
         'settings', strjoin(chosen, ', '), 'loglik', -depth(options) - prior, ...
         'value', seconds_per_call(@() depth(options), 6));

  % analytic_derivation is slower than this, and refuses czech_housing.
  report('gradient', seconds_per_call(@() differences(@(x) depth_at(x, options), theta), 6), ...
         'memory', 1024*getrusage().maxrss);  % Octave's own, without the compiler of use_dll
end

function gradient = differences(f, x)
  centre = f(x);
  gradient = arrayfun(@(i) f(x + 1e-8*((1:numel(x))' == i)) - centre, 1:numel(x))/1e-8;
end

function [options, chosen] = fastest(options, depth, exact)
  % Switch on, one after another, each option that saves time and keeps the likelihood.
  chosen = {'use_dll'}(options.use_dll ~= 0);
  best = seconds_per_call(@() depth(options), 0.7);
  for name = {'fast_kalman_filter', 'dr_cycle_reduction', 'lyapunov_db'}
    trial = setfield(options, name{1}, true);
    if exact(trial) && (seconds = seconds_per_call(@() depth(trial), 0.7)) < best
      [options, best, chosen] = deal(trial, seconds, [chosen, name]);
    end
  end
end

function best = seconds_per_call(evaluate, budget)
  best = Inf;
  stop = cputime() + budget;
  while (start = cputime()) < stop
    evaluate();
    best = min(best, cputime() - start);
  end
end

function report(varargin)
  printf('\n@figure %s\n', jsonencode(struct(varargin{:})));
  fflush(stdout);
end
