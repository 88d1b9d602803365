close all; clc
var y x; varexo e u; parameters a b c d f g h;
rate = 0.04; shares = [0.2 0.3 ...
   0.5]';   % a transpose, and then a comment's quote
average = mean(shares);
a = 1/(1 + rate) - shares(2);
b = 1;
other = 3; b = other;   // MATLAB's b only
twice = 2*b;
c = twice + b;
if rate > 0.05
  d = 7;
elseif strcmp(M_.param_names{1}, 'a')
  d = 2^-3^2 + average;
end
f = 0;
for k = 1:3
  f = f + k;
end
target = fzero(@(z) z^3 - 2, 1, optimset('TolX', 1e-14));
set_param_value('g', target)
M_.params(strmatch('h', M_.param_names, 'exact')) = 2^3^2/100;
if exist('never_set') == 0
  size_of_e = 0.3;
end
verbatim;
  size_of_u = 2*size_of_e;
end;
model;
y = a*y(-1) + b + c/10 + d + e;
x = h*x(-1) + f*g*y + u;
end;
shocks; var e; stderr size_of_e; var u = size_of_u^2; end;
M_.Sigma_e(1, 1) = 0.25;
options_.noprint = 1;
stoch_simul(order=1);
figure; plot(oo_.irfs.y_e);
a = 0.1;
