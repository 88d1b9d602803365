% octave.mat is from: octave --eval "calculations; clear square; save -v6 octave.mat"
A = [4 1 -2; 1 3 0.5; -2 0.5 6]; v = [3 -1 4 1.5]; c = [1; 2; 3];
signs = [1 -2, 3 - 1, -2^2, 2^-1*3, 2^3^2, 1 - -1, ~0 + 1, -c(1)'];
spaced = [c' -1 , v(end) (2)];
ranges = [1:3, 10:-4:1, 0:0.1:0.3, 5:4];
products = [A*c, A\c, (c'/A)', A^2*c, inv(A)*c, A.^2*c, c./(c + 1)];
parts = [A(2, :), A(end, end), A(5), A(A > 2)', v([1 end]), v(end:-1:3)];
grown = []; grown(3) = 2; grown(end + 1) = 5; grown(1) = [];
block = zeros(2); block(:, 3) = [1 2]; block(3, :) = 7; block(1, :) = [];
sums = [sum(A), sum(A, 2)', prod(v), cumsum(v), mean(A), median(v), std(v), var(A), diff(v)];
extremes = [max(A), min(v), max(v, 2), max(A, [], 2)', max([1 NaN]), sort(v)];
rounded = [round([2.5 -2.5]), fix(-1.7), floor(-1.7), ceil(1.2), mod(-7, 3), rem(-7, 3), mod(5, 0)];
special = [erf(0.3), gamma(4.5), gammaln(10), log10(2), log2(8), tanh(1), erfinv(0.2), eps, pi];
algebra = [det(A), trace(A), norm(c), norm(A), diag(A)', sort(roots([1 -3 2]))'];
shaped = [reshape(1:6, 3, 2), repmat(c, 1, 2), kron(c, [1 2]), chol(A), triu(A), eye(3), flipud(c)];
sizes = [size(A), size(v, 2), length(c), numel(A), isempty([]), find(v > 2), any(v < 0), all(v)];
trend = detrend([1; 3; 2; 6; 5]); line = linspace(0, 1, 4);
s.a = 2; s.b.c = [1 2]; s.b.c(2) = 9; key = 'a';
fields = [s.(key), s.b.c, isfield(s, 'b')];
square = @(x) x.^2 + s.a; s.a = 100; handled = square([1 2]);
names = {'ab', 'cd'}; found = [strcmp(names{2}, 'cd'), find(strcmp(names, 'ab'))];
eval(['made' num2str(2) ' = ' sprintf('%d + %.1f', 3, 0.5) ';']);
total = 0;
for k = [1 2 3 4 5]
    if k == 2, continue, elseif k == 5, break, end
    total = total + k;
end
%{
total = -1;
%}
[height, width] = size(block);
root = fzero(@(x) cos(x) - x, 1, optimset('TolX', 1e-15));
