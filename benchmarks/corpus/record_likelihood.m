function record_likelihood(folder)
% Save the log likelihood and log prior at the starting point, and the solution there if it is the first.
global M_ options_ oo_ estim_params_ bayestopt_
if options_.dsge_var || any(strcmp('dsge_prior_weight', M_.param_names)) || options_.order > 1
    error('not the likelihood of a first-order model');
end
first = ~exist([folder '/solution.mat'], 'file');
options_.riccati_tol = 0;
options_.nograph = true;
options_.nobs = max(options_.nobs);
options_.varlist = options_.varobs';
if ~options_.steadystate_flag
    options_.solve_tolf = 1e-11;
    options_.solve_tolx = 1e-15;
end
[data, about, start, ~, M_, options_, oo_, estim_params_, bayestopt_, bounds] = ...
    dynare_estimation_init(options_.varlist, M_.dname, [], M_, options_, oo_, estim_params_, bayestopt_);
b = bayestopt_;
[depth, info] = dsge_likelihood(start, data, about, options_, M_, estim_params_, b, bounds, oo_);
if info(1), error('no likelihood, code %d', info(1)); end
log_prior = 0;
if any(b.pshape > 0), log_prior = priordens(start, b.pshape, b.p6, b.p7, b.p3, b.p4, 1); end
log_likelihood = -depth - log_prior;
names = b.name;
save('-v6', [folder '/likelihood.mat'], 'names', 'start', 'log_likelihood', 'log_prior', 'first');
record_solution(set_all_parameters(start, estim_params_, M_), options_, oo_, [folder '/solution.mat']);
end
