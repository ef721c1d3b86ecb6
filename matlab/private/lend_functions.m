function status = lend_functions(line, folder, functions, as_rows)
%LEND_FUNCTIONS Run a command LINE in the background, and call FUNCTIONS for it until it ends.
%   cmd/ogstune/internal/outside has the rules. A series is a row if AS_ROWS, and otherwise a column.
ended = fullfile(folder, 'status');
call = fullfile(folder, 'call');
if ispc()
    script = fullfile(folder, 'run.bat');
    write_text(script, sprintf('@chcp 65001 >nul\r\n@%s\r\n@>%s echo %%errorlevel%%\r\n', strrep(line, '%', '%%'), shell_word(ended)));
    system(['start "" /b cmd /c ' shell_word(script)]);
else
    system(['(' line '; echo $? >' shell_word(ended) ') </dev/null >/dev/null 2>&1 &']);
end
status = [];
waiting = tic();
while isempty(status)
    if isfile(call)
        indices = 1 + sscanf(fileread(call), '%d')';
        remove(call);
        answer(folder, functions{indices(1)}, indices(2:end), as_rows);
        waiting = tic();
    elseif isfile(ended)
        status = sscanf(fileread(ended), '%d');
    else
        pause(min(0.001 + toc(waiting) / 32, 0.05));
    end
end
end

function answer(folder, denoiser, indices, as_rows)
source = fullfile(folder, 'in.npy');
shape = shape_of(source);
if isscalar(shape) && as_rows
    shape = [1, shape];
elseif isscalar(shape)
    shape = [shape, 1];
end
values = arrayfun(@(k) denoiser.ranges{k}{indices(k)}, 1:numel(indices), 'UniformOutput', false);
y = read_npy(source, shape);
x = denoiser.run(y, values{:});
complaint = '';
if isnumeric(x) || islogical(x)
    if isreal(x) && ~isreal(y) % an array whose imaginary parts are all zero becomes real by itself
        x = complex(double(x));
    end
    write_npy(fullfile(folder, 'out.npy'), x, denoiser.name);
else
    complaint = ['it returned no numbers, but a value of class ' class(x)];
end
write_text(fullfile(folder, 'done.new'), complaint);
if exist('OCTAVE_VERSION', 'builtin')
    rename(fullfile(folder, 'done.new'), fullfile(folder, 'done')); % its movefile starts a shell
else
    movefile(fullfile(folder, 'done.new'), fullfile(folder, 'done'));
end
end

function remove(path)
if exist('OCTAVE_VERSION', 'builtin')
    unlink(path); % its delete takes the path for a pattern
else
    delete(path);
end
end

function shape = shape_of(path)
file = fopen(path, 'r');
fseek(file, 10, 'bof');
header = fgetl(file);
fclose(file);
lengths = regexp(header, '\(([\d, ]*)\)', 'tokens', 'once');
shape = sscanf(lengths{1}, '%d,')';
end

function write_text(path, text)
file = fopen(path, 'w', 'n', 'UTF-8');
fprintf(file, '%s', text);
fclose(file);
end
