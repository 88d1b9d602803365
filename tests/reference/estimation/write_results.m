function write_results(label)
% The priors are uniform over a length of 1, so the log posterior is the log likelihood.
global M_ options_ oo_ estim_params_ bayestopt_
[data, about, start, ~, M, options, oo, estimated, priors, bounds] = dynare_estimation_init( ...
    options_.varobs', M_.dname, [], M_, options_, oo_, estim_params_, bayestopt_);
loglik = -dsge_likelihood(start, data, about, options, M, estimated, priors, bounds, oo);
file = fopen('reference_dynare.csv', 'a');
fprintf(file, '%s,loglik,loglik,%.12g\n', label, loglik);
results = struct('variables', oo_.SmoothedVariables, 'shocks', oo_.SmoothedShocks);
if isfield(oo_, 'forecast'), results.forecast = oo_.forecast.Mean; end
for [series, quantity] = results
    for [values, name] = series
        if ~strncmp(name, 'AUX_', 4)
            fprintf(file, '%s,%s,%s,%s\n', label, quantity, name, strtrim(sprintf('%.8f ', values)));
        end
    end
end
fclose(file);
end
