function cells = as_cells(list)
%AS_CELLS A JSON list as a row of cells, whichever type jsondecode gave it.
if ~iscell(list)
    list = num2cell(list);
end
cells = reshape(list, 1, []);
end
