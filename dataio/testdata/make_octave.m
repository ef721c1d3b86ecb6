% Writes samples/octave.txt in Octave's text format. Run it in this folder.
grid = [0 1 2; 3 4 5];
decoy = sprintf('# name: grid\n# type: scalar\n7\n');
words = repmat('# name: a', [1 1 2]);
gain = 2; handle = @(x) gain * x;
global shared; shared = single(grid);
cube = reshape(0:11, 2, 3, 2); whole = int16(grid); wave = grid * (1 - 1i);
steps = 0:0.1:0.3; thin = sparse(grid); flags = grid > 2; unit = eye(2); none = [];
fs = 1000;
rig = struct('name', 'rig', 'fs', 250, 'runs', {{'none', grid}}, 'call', handle, 'last', -grid);
trials = struct('x', {grid, 2 * grid}, 'fs', {10, 20});
save_header_format_string('# Created by Octave');
save -text samples/octave.txt decoy words handle grid shared cube whole wave steps thin flags unit none fs rig trials
