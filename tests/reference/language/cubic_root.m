function y = cubic_root(level)
y = fzero(@(y) y^3 + y - level, [0 10], optimset('TolX', 1e-15));
end
