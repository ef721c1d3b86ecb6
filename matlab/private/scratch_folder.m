function [folder, cleanup] = scratch_folder()
%SCRATCH_FOLDER A new folder, removed when CLEANUP is: on return, error or Ctrl-C.
folder = tempname();
[made, reason] = mkdir(folder);
if ~made
    error('ogstune:failed', 'Cannot make the temporary folder %s: %s', folder, reason);
end
cleanup = onCleanup(@() remove(folder));
if isunix()
    % The data may be private, and mkdir takes no mode.
    [~, ~] = system(['chmod 700 ' shell_word(folder)]);
end
end

function remove(folder)
if exist('OCTAVE_VERSION', 'builtin')
    confirm_recursive_rmdir(false, 'local');
end
[~] = rmdir(folder, 's');
end
