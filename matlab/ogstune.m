function [x, info] = ogstune(y, varargin)
%OGSTUNE Denoise by overlapping group shrinkage, tuned on the noisy data alone.
%   X = OGSTUNE(Y) measures the noise in Y, finds the filter and the lambda of
%   least estimated error, and returns the denoised data as doubles, in the size
%   of Y. Y is real or complex, with up to 3 dimensions besides any of channels.
%   NaN is a missing sample.
%
%   [X, INFO] = OGSTUNE(Y) also returns what was found: INFO.gain_db, the estimated
%   fall in error, INFO.lambda, INFO.sigma, INFO.k, INFO.mse, INFO.curve, and the other
%   fields of the command's JSON.
%
%   OGSTUNE(Y, 'Name', VALUE, ...) pins a choice. Each name is a flag of the
%   ogstune command: 'MaxReduction' is --max-reduction. The usual ones are:
%
%     'Rate'       the sample rate in Hz; from 4000 on, the data count as audio
%     'Sigma'      the noise level; measured by default
%     'Errors'     the standard error of each sample, in the size of Y
%     'K'          the group's size: 5 or [8 2], or a choice such as {3, 5, 8}
%     'Penalty'    'abs', 'log', 'atan' (the default) or 'rat'
%     'Beta'       the non-convexity, from 0 to 1 (the default)
%     'Iters'      the solver's iterations; 25 by default
%     'Domain'     where groups are formed, such as 'signal' or 'stft'
%     'Channels'   'columns', 'rows', 'last' for a cube of images, 'colour' for
%                  red, green and blue, or 'none' to take Y as one array
%     'Column'     the numbers of the columns to denoise; X then has only those
%     'Joint'      true or false: whether channels are denoised together
%     'NoiseRange' [FIRST LAST], the samples that hold noise alone
%     'NoiseFrom'  an array of noise alone
%     'Truth'      the clean data, to add the true error to INFO
%     'Report'     the name of an HTML page of evidence to write
%     'Kernel'     an impulse response that blurred the data, to be undone
%
%   With one of these, nothing is searched:
%
%     'Lambda'     lambda itself, in the units of Y or as in '0.33sigma'
%     'Alpha'      the fraction of pure noise to leave, by rms; with 'Table',
%                  from OGSTUNE_TABLE or a file, lambda and the filter are its
%     'Params'     the INFO of an earlier call, or the name of a saved result
%
%   Diagnostics are warnings, with identifiers such as ogstune:clipped. The
%   command is the one that the environment variable OGSTUNE_BINARY names, or
%   else the one beside this folder, or else the one on the PATH.
%
%   Examples:
%     [x, info] = ogstune(y, 'Rate', 16000);
%     x = ogstune(y, 'K', 5, 'Lambda', 0.5);   % as ogs1(y, 5, 0.5, 'atan', 1, 25)
%
%   See also OGSTUNE_COMPARE, OGSTUNE_LOOKUP, OGSTUNE_TABLE.

if nargin < 1
    error('ogstune:settings', 'ogstune needs the data to denoise.');
end
[folder, cleanup] = scratch_folder(); %#ok<ASGLU> the folder lasts as long as cleanup
[flags, names] = to_flags(varargin, folder);
if any(strcmp(names, 'kernel'))
    command = 'deconvolve';
elseif any(ismember(names, {'lambda', 'alpha', 'params'}))
    command = 'denoise';
else
    command = 'tune';
end
source = fullfile(folder, 'y.npy');
target = fullfile(folder, 'x.npy');
write_npy(source, y, 'Y');
info = run_command([{command, source, ['--output=' target]}, flags], folder);
shape = size(y);
if any(strcmp(names, 'column')) && ~isvector(y)
    shape = [shape(1), NaN];
end
x = read_npy(target, shape);
end
