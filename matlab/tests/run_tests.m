function run_tests()
%RUN_TESTS Test the functions, with the command that OGSTUNE_BINARY names.
here = fileparts(mfilename('fullpath'));
addpath(fileparts(here));
% A hostile name tests the quoting, and the folder must end up empty.
scratch = [tempname() ' it''s $HOME'];
mkdir(scratch);
setenv('TMPDIR', scratch);
setenv('TMP', scratch);
setenv('OGSTUNE_CACHE_DIR', 'off');
tests = {@soft_thresholding, @the_equations, @the_authors_toolbox, @tuning, @ranges_count_from_one, ...
    @channels_and_classes, @colour_and_joint, ...
    @missing_samples, @deconvolution, @lookups, @own_tables, @comparison, @errors, @warnings, @help_text};
for test = tests
    fprintf('%s\n', func2str(test{1}));
    test{1}();
    assert(numel(dir(scratch)) == 2, 'a temporary file was left');
end
rmdir(scratch);
fprintf('passed\n');
end

function [y, x] = bursts()
x = zeros(600, 1);
x([51:80, 201:230, 421:450]) = 3 * sin(1:90);
randn('state', 1);
y = x + 0.3 * randn(size(x));
end

function near(got, want, tolerance)
assert(isequal(size(got), size(want)), 'the size is %s', mat2str(size(got)));
assert(all(abs(got(:) - want(:)) <= tolerance), 'off by %g', max(abs(got(:) - want(:))));
end

function soft_thresholding()
near(ogstune([3, -2, 0.25, 5], 'Lambda', 1, 'K', 1, 'Penalty', 'abs', 'Iters', 200), [2, -1, 0, 4], 1e-9);
end

% Unequal sides show any axis that is out of order.
function the_equations()
randn('state', 2);
y = complex(randn(7, 5, 4), randn(7, 5, 4));
window = ones(3, 1, 2);
x = y;
for iteration = 1:6
    x = y ./ (1 + 0.3 * convn(1 ./ sqrt(convn(abs(x) .^ 2, window)), window, 'valid'));
end
near(ogstune(y, 'Lambda', 0.3, 'K', [3 1 2], 'Penalty', 'abs', 'Iters', 6), x, 1e-12);
end

function the_authors_toolbox()
path = fullfile(fileparts(mfilename('fullpath')), '..', '..', '..', 'shared', 'reference', 'ogs_cases.json');
if ~isfile(path)
    fprintf('  skipped: ../shared/reference/ogs_cases.json is absent\n');
    return
end
cases = jsondecode(fileread(path));
assert(numel(cases) == 20);
for i = 1:numel(cases)
    c = cases{i};
    [y, x] = deal(c.y_re, c.x_re);
    if isfield(c, 'y_im')
        [y, x] = deal(complex(y, c.y_im), complex(x, c.x_im));
    end
    if numel(c.shape) == 2
        [y, x] = deal(reshape(y, c.shape(2), []).', reshape(x, c.shape(2), []).');
    end
    near(ogstune(y, 'K', c.k, 'Lambda', c.lambda, 'Penalty', c.penalty, 'Beta', c.beta, 'Iters', c.iterations), x, 1e-12);
end
end

function tuning()
[y, clean] = bursts();
page = [tempname() '.html'];
[x, info] = ogstune(y, 'K', {3, 5}, 'Domain', 'signal', 'Truth', clean', 'MaxReduction', 40, 'Blend', true, 'Sigma', [], 'Report', page);
near(info.true_mse, mean((x - clean) .^ 2), 1e-12);
assert(info.true_mse < 0.5 * 0.3 ^ 2 && info.max_reduction_db == 40 && numel(info.curve) > 3);
assert(isequal(ogstune(y, 'Params', info), x));
assert(~isempty(strfind(fileread(page), '<svg')));
unlink(page);
end

function ranges_count_from_one()
y = bursts();
[~, ranged] = ogstune(y, 'Alpha', 0.01, 'NoiseRange', [231 420]);
[~, cut] = ogstune(y, 'Alpha', 0.01, 'NoiseFrom', y(231:420));
assert(ranged.sigma == cut.sigma);
end

function channels_and_classes()
y = int16(magic(6));
x = ogstune(y, 'Lambda', 2, 'K', 2, 'Channels', 'columns');
assert(isequal(x(:, 4), ogstune(single(y(:, 4)), 'Lambda', 2, 'K', 2)));
x = ogstune(sparse(double(y)), 'Lambda', 2, 'K', 2, 'Channels', 'rows');
assert(isequal(x(4, :), ogstune(y(4, :), 'Lambda', 2, 'K', 2)));
x = ogstune(y, 'Lambda', 2, 'K', 2, 'Channels', 'columns');
near(ogstune(y, 'Lambda', 2, 'K', 2, 'Column', 4), x(:, 4), 0);
near(ogstune(y, 'Lambda', 2, 'K', 2, 'Column', [5 2]), x(:, [5 2]), 0);
end

function missing_samples()
y = bursts();
y(60:63) = NaN;
state = warning('off', 'all');
x = ogstune(y, 'K', 5, 'Domain', 'signal');
warning(state);
assert(isequal(isnan(x), isnan(y)));
end

function deconvolution()
[y, clean] = bursts();
kernel = 0.7 .^ (0:15);
blurred = filter(kernel, 1, clean) + 0.1 * (y - clean);
x = ogstune(blurred, 'Kernel', kernel, 'Origin', 1, 'K', 5, 'Domain', 'signal');
assert(norm(x - clean) < 0.1 * norm(blurred - clean));
end

function lookups()
% For K = 1, alpha is the rms of soft-thresholded noise.
left = @(t) sqrt((1 + t .^ 2) .* erfc(t / sqrt(2)) - t .* sqrt(2 / pi) .* exp(-t .^ 2 / 2));
near(ogstune_lookup('Lambda', [1 2], 'K', 1, 'Penalty', 'abs', 'Iters', 500) ./ left([1 2]), [1 1], 0.01);
[lambda, info] = ogstune_lookup('Alpha', 1e-3, 'K', [8 2], 'Noise', 'complex', 'Sigma', 2);
assert(isequal(info.k, [8; 2]));
near(ogstune_lookup('Lambda', lambda / 2, 'K', [8 2], 'Noise', 'complex'), 1e-3, 1e-5);
end

function own_tables()
saved = [tempname(fileparts(getenv('TMPDIR'))) '.json'];
t = ogstune_table('K', {2, 3}, 'Penalty', 'log', 'Alpha', [0.1 0.02], 'Precision', 0.05, 'Save', saved);
loaded = ogstune_table('Table', saved, 'K', 3, 'Alpha', [0.1 0.02]);
delete(saved);
assert(isequal(t.k, [2; 3]) && isequal(loaded.lambda_over_sigma, t.lambda_over_sigma(2, :)));
near(ogstune_lookup('Table', t, 'K', 3, 'Alpha', [0.1 0.02]), t.lambda_over_sigma(2, :), 1e-12);
[~, info] = ogstune(bursts(), 'Table', t, 'K', 3, 'Alpha', 0.02);
assert(strcmp(info.penalty, 'log'));
near(info.lambda_over_sigma, t.lambda_over_sigma(2, 2), 1e-12);
[~, info] = ogstune_lookup('Alpha', 0.5, 'K', 2, 'Noise', 3 * sign(randn(20000, 1)), 'Precision', 0.2);
near(info.recording_rms, 3, 1e-12);
end

function fails(identifier, pattern, varargin)
try
    ogstune(varargin{:});
catch failure
    assert(strcmp(failure.identifier, identifier) && ~isempty(regexp(failure.message, pattern, 'once')), ...
        'got %s: %s', failure.identifier, failure.message);
    return
end
error('no error matched %s', pattern);
end

function comparison()
randn('state', 3);
y = sin((1:800) * pi / 50) + 0.3 * randn(1, 800);
average = @(y, n, shape) conv(y, ones(1, n) / n, shape);
[x, info] = ogstune_compare(y, 'With', {'mean', average, [1 15 61], 'same'}, 'Only', 'none', 'Probes', 2);
assert(strcmp(info.denoisers(1).name, 'mean') && isequal(info.denoisers(1).values(:), {15; 'same'}));
near(x, average(y, 15, 'same'), 1e-12);
picture = y(1:40)' * y(1:30) + randn(40, 30);
near(ogstune_compare(picture, 'With', {'half', @(y) y / 2}, 'Only', 'none', 'Probes', 1), picture / 2, 1e-12);
try
    ogstune_compare(y, 'With', {'bad', @(y) error('mine:broken', 'broken')}, 'Only', 'none');
    error('no error');
catch failure
    assert(strcmp(failure.identifier, 'mine:broken'), failure.message);
end
end

function colour_and_joint()
randn('state', 1);
quick = {'Wavelet', 'haar', 'Levels', 2, 'Iters', 5, 'Probes', 1};
picture = repmat((1:24)' * ones(1, 20), [1 1 3]);
[x, info] = ogstune(picture + randn(size(picture)), 'Channels', 'colour', quick{:});
assert(numel(info.channels) == 3 && mean((x(:) - picture(:)) .^ 2) < 0.5);
leads = sin((1:300)' / 9) * [3 2 -2 4] + randn(300, 4);
[x, info] = ogstune(leads, 'Joint', true, quick{:});
assert(strcmp(info.mix.kind, 'components'));
assert(max(max(abs(ogstune(leads, 'Params', info) - x))) < 1e-6);
end

function errors()
y = bursts();
fails('ogstune:settings', '^ogstune: unknown flag: --colour$', y, 'Colour', 1);
fails('ogstune:settings', '"''\$\(echo 5\)%d" is not a group shape', y, 'K', '''$(echo 5)%d');
fails('ogstune:settings', 'pairs', y, 'K');
fails('ogstune:settings', 'name of a file', y, 'Report', true);
fails('ogstune:failed', '^ogstune: y.npy: .*empty', []);
fails('ogstune:data', 'array of numbers', 'noisy.wav');
binary = getenv('OGSTUNE_BINARY');
setenv('OGSTUNE_BINARY', 'absent-binary');
fails('ogstune:failed', 'absent-binary.*OGSTUNE_BINARY', y);
setenv('OGSTUNE_BINARY', binary);
end

function warnings()
state = warning('error', 'ogstune:all_zeros');
fails('ogstune:all_zeros', 'zeros', zeros(100, 1));
warning(state);
end

function help_text()
assert(~isempty(strfind(help('ogstune'), '''Lambda''')));
assert(~isempty(strfind(help('ogstune_lookup'), '''Alpha''')));
end
