package codec

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"
)

// HDF5Advice gives the Python that saves one array of an HDF5 file as .npy.
// MATLAB stores its arrays there with their axes reversed.
func HDF5Advice(path, variable string, isMATLAB bool) string {
	if path == "-" {
		path = "input.h5"
	}
	transpose, hint := "", ""
	if isMATLAB {
		variable, transpose = strings.ReplaceAll(variable, ".", "/"), ".T"
	}
	if variable == "" {
		hint = ", with the array's name for NAME"
	}
	// Go quotes text as Python does.
	return fmt.Sprintf("convert it in Python%s:\n  import h5py, numpy\n  numpy.save(%q, h5py.File(%q)[%q][()]%s)",
		hint, strings.TrimSuffix(path, filepath.Ext(path))+".npy", path, cmp.Or(variable, "NAME"), transpose)
}
