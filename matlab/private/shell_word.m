function word = shell_word(text)
%SHELL_WORD TEXT, quoted so that the system's shell passes it on as it is.
if ~ispc()
    word = ['''' strrep(text, '''', '''\''''') ''''];
elseif ~isempty(regexp(text, '["\r\n]|%.*%', 'once'))
    error('ogstune:settings', 'The Windows shell cannot pass on %s.', text);
else
    word = ['"' regexprep(text, '(\\+)$', '$1$1') '"'];
end
end
