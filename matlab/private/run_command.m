function info = run_command(words, folder, execute)
%RUN_COMMAND Run ogstune and return its JSON. Its errors and diagnostics become MATLAB's.
%   EXECUTE, if given, runs the shell's line in place of SYSTEM, and returns its status.
binary = find_binary();
words = [{binary, '--format=json'}, words];
result = fullfile(folder, 'result.json');
messages = fullfile(folder, 'messages.txt');
line = strjoin(cellfun(@shell_word, words, 'UniformOutput', false), ' ');
line = [line ' >' shell_word(result) ' 2>' shell_word(messages)];
if nargin < 3
    [status, ~] = system(line);
else
    status = execute(line);
end
hidden = [folder filesep];
if status ~= 0
    fail(status, strrep(read_text(messages), hidden, ''), binary);
end
text = strrep(read_text(result), strrep(hidden, '\', '\\'), '');
info = jsondecode(text);
info.json = text;
if isfield(info, 'diagnostics')
    for diagnostic = as_cells(info.diagnostics)
        warning(['ogstune:' diagnostic{1}.code], '%s', diagnostic{1}.text);
    end
else
    for sentence = regexp(read_text(messages), '(?<=^warning: )[^\n]*', 'match', 'lineanchors')
        warning('ogstune:alpha_imprecise', '%s', sentence{1});
    end
end
end

function binary = find_binary()
binary = getenv('OGSTUNE_BINARY');
if isempty(binary)
    binary = 'ogstune';
    if ispc()
        binary = 'ogstune.exe';
    end
    top = fileparts(fileparts(fileparts(mfilename('fullpath'))));
    if isfile(fullfile(top, binary))
        binary = fullfile(top, binary);
    end
end
end

function fail(status, messages, binary)
if isempty(regexp(messages, '^ogstune: ', 'once', 'lineanchors'))
    error('ogstune:failed', ['The command %s did not run to its end (status %d). ' ...
        'If it was not found, name it with setenv(''OGSTUNE_BINARY'', PATH).\n%s'], binary, status, strtrim(messages));
end
identifier = 'ogstune:failed';
if status == 2
    identifier = 'ogstune:settings';
end
said = regexprep(messages, '^(note: |warning: |See ''ogstune)[^\n]*\n', '', 'lineanchors');
error(identifier, '%s', strtrim(said));
end

function text = read_text(path)
text = '';
file = fopen(path, 'r');
if file >= 0
    bytes = fread(file, [1, Inf], 'uint8=>uint8');
    fclose(file);
    if ~isempty(bytes)
        text = native2unicode(bytes, 'UTF-8');
    end
end
end
