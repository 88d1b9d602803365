function [ys, params, check] = companion_steadystate(ys, exo, M_, options_)
check = 0;
params = M_.params;
y = -2;
scale = params(1)/y;
params(2) = scale;
ys = [y; eval('scale*y')];
end
