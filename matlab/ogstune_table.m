function table = ogstune_table(varargin)
%OGSTUNE_TABLE Make, load or save tables of alpha against lambda/sigma.
%   T = OGSTUNE_TABLE('K', {3, 5}, ...) computes a table for every combination
%   of the settings. Each name is a flag of "ogstune table gen": those of
%   OGSTUNE_LOOKUP, and 'MinAlpha' and 'Precision'. 'Noise' may be an array, a
%   recording of the noise alone.
%
%   T = OGSTUNE_TABLE('Table', FILE, ...) loads the tables of a .json file that
%   fit the other settings. FILE may also be an earlier T.
%
%   OGSTUNE_TABLE(..., 'Save', FILE) also writes them: as .json, which can be
%   loaded again, or as .mat, .npz, .h, .tex, .csv or .md.
%
%   T.alpha, T.lambda_over_sigma and T.relative_std_error have a row for each
%   table, which ends in NaN if it is short. With 'Alpha', A they have a column
%   for each of A. T.k, T.penalty, T.beta, T.iterations and T.noise name the rows.
%
%   Example:
%     t = ogstune_table('K', {3, 5}, 'Beta', 0.5, 'MinAlpha', 1e-4);
%     semilogy(t.lambda_over_sigma', t.alpha');
%     x = ogstune(y, 'Table', t, 'K', 5, 'Alpha', 1e-3);
%
%   See also OGSTUNE, OGSTUNE_LOOKUP.

[folder, cleanup] = scratch_folder(); %#ok<ASGLU> the folder lasts as long as cleanup
[flags, names] = to_flags(varargin, folder);
command = 'gen';
if any(strcmp(names, 'table'))
    command = 'show';
end
saves = strncmp(flags, '--save=', 7);
whole = fullfile(folder, 'whole.json');
arrays = fullfile(folder, 'arrays.mat');
run_command([{'table', command, ['--output=' whole]}, flags(~saves)], folder);

% What follows would only repeat the warnings about the tables.
state = warning('off', 'ogstune:alpha_imprecise');
restore = onCleanup(@() warning(state));
grid = flags(strncmp(flags, '--alpha=', 8));
for target = [{['--output=' arrays]}, regexprep(flags(saves), '^--save=', '--output=')]
    run_command([{'table', 'show', whole}, target, grid], folder);
end
table = load(arrays);
table.json = fileread(whole);
end
