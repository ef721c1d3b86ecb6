function [value, info] = ogstune_lookup(varargin)
%OGSTUNE_LOOKUP The lambda that leaves a given fraction of pure noise, or the reverse.
%   LAMBDA = OGSTUNE_LOOKUP('Alpha', A, ...) returns the lambda at which OGS
%   leaves the fraction A of pure noise, by rms.
%
%   ALPHA = OGSTUNE_LOOKUP('Lambda', L, ...) returns the fraction that L leaves.
%
%   A vector of A or L gives a row of answers. [VALUE, INFO] = OGSTUNE_LOOKUP(...)
%   also returns the command's JSON, with the standard errors.
%
%   Each other name is a flag of "ogstune table lookup". The usual ones are:
%
%     'K'        the group's size: 5 (the default) or [8 2]
%     'Penalty'  'abs', 'log', 'atan' (the default) or 'rat'
%     'Beta'     the non-convexity, from 0 to 1 (the default)
%     'Iters'    the solver's iterations; 25 by default
%     'Noise'    'gaussian' (the default), 'complex', 'stft' and others, or an
%                array: a recording of the noise alone
%     'Table'    tables from OGSTUNE_TABLE, or their file, to look in
%     'Sigma'    the noise level; 1 by default
%
%   What the built-in tables lack is computed, and kept for the next time.
%
%   Example:
%     lambda = ogstune_lookup('Alpha', 3e-4, 'K', [8 2], 'Noise', 'complex');
%
%   See also OGSTUNE, OGSTUNE_TABLE.

[folder, cleanup] = scratch_folder(); %#ok<ASGLU> the folder lasts as long as cleanup
[flags, names] = to_flags(varargin, folder);
info = run_command([{'table', 'lookup'}, flags], folder);
wanted = 'alpha';
if any(strcmp(names, 'alpha'))
    wanted = 'lambda';
end
rows = info;
if isfield(info, 'results')
    rows = info.results;
end
value = cellfun(@(row) row.(wanted), as_cells(rows));
end
