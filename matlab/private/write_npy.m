function write_npy(path, array, name)
%WRITE_NPY Write ARRAY as doubles in NumPy's format, which the command reads fastest.
if ~isnumeric(array) && ~islogical(array)
    error('ogstune:data', '%s must be an array of numbers, not of class %s.', name, class(array));
end
values = double(full(array(:)));
type = '<f8';
if ~isreal(array)
    type = '<c16';
    values = [real(values), imag(values)].';
end
shape = size(array);
if isvector(array)
    shape = numel(array);  % so that a row goes with a column
end
header = sprintf('{''descr'': ''%s'', ''fortran_order'': True, ''shape'': (%s)}\n', type, sprintf('%d,', shape));
[file, reason] = fopen(path, 'w', 'ieee-le');
if file < 0
    error('ogstune:failed', 'Cannot write %s: %s', path, reason);
end
fwrite(file, [147, double('NUMPY'), 1, 0], 'uint8');
fwrite(file, numel(header), 'uint16');
fwrite(file, header, 'uint8');
written = fwrite(file, values, 'double');
if fclose(file) ~= 0 || written < numel(values)
    error('ogstune:failed', 'Cannot write all of %s: is the disk full?', path);
end
end
