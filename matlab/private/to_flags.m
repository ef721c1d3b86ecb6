function [flags, names] = to_flags(pairs, folder)
%TO_FLAGS Name-value pairs as the command's flags, which it alone checks.
%   Arrays and earlier results go to files in FOLDER. An empty value is left out.
if mod(numel(pairs), 2) ~= 0
    error('ogstune:settings', 'Settings come in pairs of a name and a value.');
end
[valued, switches, names] = deal({});
for i = 1:2:numel(pairs)
    name = flag_name(pairs{i});
    value = pairs{i + 1};
    if isempty(value)
        continue
    end
    if strcmp(name, 'sigma') && isnumeric(value) && ~isscalar(value)
        name = 'errors';
    end
    names{end + 1} = name; %#ok<AGROW>
    if any(strcmp(name, {'save', 'report', 'plot'})) && ~is_text(value)
        error('ogstune:settings', '%s must be the name of a file to write.', pairs{i});
    elseif islogical(value) && isequal(value, true) && strcmp(name, 'joint')
        valued{end + 1} = '--joint=yes'; %#ok<AGROW>
    elseif islogical(value) && isequal(value, true)
        switches{end + 1} = ['--' name]; %#ok<AGROW>
    else
        valued{end + 1} = ['--' name '=' spell(name, stage(name, value, folder))]; %#ok<AGROW>
    end
end
% Last, so that true for a flag that needs a value cannot take the next flag for it.
flags = [valued, switches];
end

function yes = is_text(value)
yes = ischar(value) || (isa(value, 'string') && isscalar(value));
end

function name = flag_name(given)
if ~is_text(given)
    error('ogstune:settings', 'The name of a setting must be text, such as ''Sigma''.');
end
name = lower(strrep(regexprep(char(given), '([a-z])([A-Z])', '$1-$2'), '_', '-'));
if isempty(regexp(name, '^[a-z][a-z0-9-]*$', 'once')) || any(strcmp(name, {'output', 'format', 'force', 'help', 'version'}))
    error('ogstune:settings', '%s is not a setting.', char(given));
end
end

function value = stage(name, value, folder)
if any(strcmp(name, {'params', 'table'})) && isstruct(value) && isfield(value, 'json')
    text = value.json;
    value = fullfile(folder, [name '.json']);
    file = fopen(value, 'w', 'n', 'UTF-8');
    fprintf(file, '%s', text);
    fclose(file);
elseif any(strcmp(name, {'truth', 'noise-from', 'kernel', 'errors'})) && ~is_text(value)
    array = value;
    value = fullfile(folder, [name '.npy']);
    write_npy(value, array, name);
elseif strcmp(name, 'noise') && isnumeric(value)
    write_npy(fullfile(folder, 'noise.npy'), value, name);
    value = ['file:' fullfile(folder, 'noise.npy')];
end
end

function text = spell(name, value)
if is_text(value)
    text = char(value);
elseif iscell(value) || isa(value, 'string')
    text = strjoin(cellfun(@(item) spell(name, item), as_cells(value), 'UniformOutput', false), ',');
elseif islogical(value) && isequal(value, false)
    text = 'false';
elseif ~isnumeric(value) || ~isreal(value)
    error('ogstune:settings', 'The value for --%s must be text, real numbers or a cell array of them.', name);
else
    value = double(full(value));
    separator = ',';
    % The command counts places from 0, and leaves the end of a range out.
    switch name
        case {'k', 'frame'}
            separator = 'x';
        case 'noise-range'
            separator = ':';
            value(1) = value(1) - 1;
        case 'declip'
            separator = ':';
        case 'origin'
            value = value - 1;
    end
    text = sprintf(['%.17g' separator], value);
    text = text(1:end - 1);
end
end
