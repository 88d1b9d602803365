% Run in Octave with Dynare 5.3 on the path, after dynare_config, and saved as series.mat.
raw = [0.94 1.69; 0.67 3.51; 0.45 1.42; -1.36 1.77; 0.85 1.28; -1.2 1.48; 1.23 1.69];
gaps = raw; gaps(2, 1) = NaN;
centred = demean(gaps);
scores = zscore([raw ones(7, 1)]);
[trend, cycle] = sample_hp_filter(raw, 100);
quarterly = sample_hp_filter(raw(:, 1));
moving = filter(ones(1, 4)/4, 1, raw);
recursive = filter(1, [2 -0.9], raw(:, 1)');
reversed = flip(raw); across = flip(raw, 2); reversed_row = flip(1:3);
shifted = bsxfun(@minus, raw, mean(raw));
shares = bsxfun(@rdivide, raw, sum(raw, 2));
block = xlsread('series.xlsx');
range = xlsread('series.xlsx', 'levels', 'C1:D4');
first = xlsread('series.xlsx', 2, 'A2:B3');
