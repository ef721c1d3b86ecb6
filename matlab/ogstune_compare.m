function [x, info] = ogstune_compare(y, varargin)
%OGSTUNE_COMPARE Rank denoisers by their error, as estimated from the noisy data alone.
%   [X, INFO] = OGSTUNE_COMPARE(Y) compares OGS, doing nothing, Gaussian smoothing,
%   Savitzky-Golay, the median and wavelet thresholding, each at its best setting.
%   X is the winner's output. INFO.denoisers is a struct array, best first, with
%   the fields name, values, mse, mse_interval, tied and curve, among others.
%
%   OGSTUNE_COMPARE(Y, 'With', {NAME, F, VALUES1, VALUES2, ...}) adds your own
%   function. It is called as F(Y, V1, V2, ...), on one channel at a time, with
%   every combination of the values. Each list of them is a vector, or a cell
%   array of numbers and words. F returns an array of the same size, and an error
%   in it ends the comparison. Give 'With' once for each function.
%
%   Other settings are those of OGSTUNE, and:
%
%     'Only'   which of the built-in denoisers take part, as in {'ogs', 'median'}
%     'Blend'  true also ranks the mix that has the least estimated error
%
%   Example:
%     [x, info] = ogstune_compare(y, 'With', {'mean', @movmean, 3:2:21});
%     {info.denoisers.name}
%
%   See also OGSTUNE.

if nargin < 1
    error('ogstune:settings', 'ogstune_compare needs the data to denoise.');
end
[folder, cleanup] = scratch_folder(); %#ok<ASGLU> the command stops when the folder goes
[functions, settings] = take_functions(varargin);
flags = to_flags(settings, folder);
list_functions(functions, fullfile(folder, 'functions.json'));
source = fullfile(folder, 'y.npy');
target = fullfile(folder, 'x.npy');
write_npy(source, y, 'Y');
words = [{'compare', source, ['--output=' target], ['--caller=' folder]}, flags];
info = run_command(words, folder, @(line) lend_functions(line, folder, functions, isrow(y)));
x = read_npy(target, size(y));
end

function [functions, settings] = take_functions(pairs)
[functions, settings] = deal({});
for i = 1:2:numel(pairs)
    if i == numel(pairs) || ~strcmpi(pairs{i}, 'With') || ~iscell(pairs{i + 1})
        settings = [settings, pairs(i:min(i + 1, end))]; %#ok<AGROW>
        continue
    end
    given = pairs{i + 1};
    if numel(given) < 2 || ~is_word(given{1}) || ~isa(given{2}, 'function_handle')
        error('ogstune:settings', 'With takes a name, a function and its values, as in {''mean'', @movmean, [3 5 9]}.');
    end
    ranges = cellfun(@as_choices, given(3:end), 'UniformOutput', false);
    functions{end + 1} = struct('name', char(given{1}), 'run', given{2}, 'ranges', {ranges}); %#ok<AGROW>
end
end

function yes = is_word(value)
yes = ischar(value) || (isa(value, 'string') && isscalar(value));
end

function choices = as_choices(values)
if is_word(values)
    choices = {values};
elseif iscell(values)
    choices = values(:)';
else
    choices = num2cell(values(:)');
end
end

function list_functions(functions, path)
listed = cell(size(functions));
for i = 1:numel(functions)
    ranges = cellfun(@(choices) struct('values', {cellfun(@label, choices, 'UniformOutput', false)}), ...
        functions{i}.ranges, 'UniformOutput', false);
    listed{i} = struct('name', functions{i}.name, 'ranges', {ranges});
end
if exist('OCTAVE_VERSION', 'builtin')
    pid = getpid();
else
    pid = feature('getpid');
end
file = fopen(path, 'w', 'n', 'UTF-8');
fprintf(file, '{"pid": %d, "functions": %s}', pid, jsonencode(listed));
fclose(file);
end

function text = label(value)
if is_word(value)
    text = char(value);
elseif isnumeric(value) || islogical(value)
    text = mat2str(double(value), 15);
else
    error('ogstune:settings', 'The values to try must be numbers or words, not of class %s.', class(value));
end
end
