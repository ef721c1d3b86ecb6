function array = read_npy(path, shape)
%READ_NPY Read the command's output, which has this SHAPE and holds doubles row by row.
%   A length that is NaN is worked out.
file = fopen(path, 'r', 'ieee-le');
closer = onCleanup(@() fclose(file));
fseek(file, 8, 'bof');
header = fread(file, [1, fread(file, 1, 'uint16')], 'uint8=>char');
array = fread(file, Inf, 'double');
if ~isempty(strfind(header, '<c16')) %#ok<STREMP> Octave has no contains
    array = complex(array(1:2:end), array(2:2:end));
end
shape(isnan(shape)) = numel(array) / prod(shape(~isnan(shape)));
array = permute(reshape(array, fliplr(shape)), numel(shape):-1:1);
end
