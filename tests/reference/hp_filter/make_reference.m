% Run in a folder that holds dai_nk.mod, with Dynare on the path.
text = regexp(fileread('dai_nk.mod'), '\nsteady;', 'split'){1};
file = fopen('filtered.mod', 'w');
fprintf(file, '%s\nstoch_simul(order=1, irf=0, ar=2, hp_filter=1600, filtered_theoretical_moments_grid=8192, noprint) obs_dy obs_hours obs_infl obs_rate;\n', text);
fclose(file);
dynare filtered.mod nolog;
file = fopen('reference_dynare.csv', 'w');
fprintf(file, 'variable,std,corr_with_obs_dy,autocorr_1,autocorr_2\n');
sd = sqrt(diag(oo_.var));
for i = 1:numel(sd)
    fprintf(file, '%s,%.17g,%.17g,%.17g,%.17g\n', oo_.var_list{i}, sd(i), ...
        oo_.var(i, 1) / sd(i) / sd(1), oo_.autocorr{1}(i, i), oo_.autocorr{2}(i, i));
end
fclose(file);
