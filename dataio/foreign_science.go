package dataio

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/internal/paths"
)

// A pythonFormat is one that we leave to a Python package.
type pythonFormat struct {
	name    string
	matches func(in *codec.Input) bool
	codec.Loader
}

// The first that matches is named: NetCDF-4 is HDF5 too.
var pythonFormats = []pythonFormat{
	{"NetCDF", isNetCDF, codec.Loader{Module: "xarray", Array: "xarray.open_dataset(PATH)[NAME].values"}},
	{"HDF5", isHDF5, codec.Loader{Module: "h5py", Array: "h5py.File(PATH)[NAME][()]"}},
	{"FITS", startsWith("SIMPLE  =  "), codec.Loader{Module: "astropy.io.fits", Array: "astropy.io.fits.getdata(PATH)"}},
	{"NIfTI", isNIfTI, codec.Loader{Module: "nibabel", Array: "nibabel.load(PATH).get_fdata()"}},
	{"Parquet", startsWith("PAR1\x15"), codec.Loader{Module: "pandas", Array: `pandas.read_parquet(PATH).select_dtypes("number").to_numpy(float)`, HasChannels: true}},
	{"TDMS", startsWith("TDSm"), codec.Loader{Module: "nptdms", Array: "nptdms.TdmsFile.read(PATH).as_dataframe().to_numpy(float)", HasChannels: true}},
	{"BrainVision", isBrainVision, codec.Loader{Module: "mne", Array: `mne.io.read_raw_brainvision(STEM + ".vhdr").get_data().T`, HasChannels: true}},
	{"WFDB", isWFDB, codec.Loader{Module: "wfdb", Array: "wfdb.rdrecord(STEM).p_signal", HasChannels: true}},
	{"LAS with wrapped lines", isWrappedLAS, codec.Loader{Module: "lasio", Array: "lasio.read(PATH).data", HasChannels: true}},
	{"GDF", startsWith("GDF 1.", "GDF 2."), codec.Loader{Module: "mne", Array: "mne.io.read_raw_gdf(PATH).get_data().T", HasChannels: true}},
}

func startsWith(magic ...string) func(*codec.Input) bool {
	return func(in *codec.Input) bool { return codec.HasPrefix(in.Head, magic...) }
}

func hasAt(head []byte, offset int, magic ...string) bool {
	return len(head) > offset && codec.HasPrefix(head[offset:], magic...)
}

func hasExtension(in *codec.Input, extensions ...string) bool {
	return slices.Contains(extensions, codec.Extension(in.Path))
}

// isHDF5 leaves MATLAB's v7.3 to that codec, which has further advice.
func isHDF5(in *codec.Input) bool {
	return hasAt(in.Head, 0, "\x89HDF") || hasAt(in.Head, 512, "\x89HDF") && !hasAt(in.Head, 0, "MATLAB")
}

func isNetCDF(in *codec.Input) bool {
	return codec.HasPrefix(in.Head, "CDF\x01", "CDF\x02", "CDF\x05") || isHDF5(in) && hasExtension(in, ".nc", ".nc4", ".cdf")
}

func isNIfTI(in *codec.Input) bool {
	return hasAt(in.Head, 344, "n+1\x00", "ni1\x00") || hasAt(in.Head, 4, "n+2\x00", "ni2\x00") ||
		hasAt(in.Head, 0, "\x1f\x8b") && strings.HasSuffix(strings.ToLower(in.Path), ".nii.gz")
}

func isBrainVision(in *codec.Input) bool {
	head := strings.TrimPrefix(string(in.Head), "\ufeff")
	return strings.HasPrefix(strings.Replace(head, "Brain Vision", "BrainVision", 1), "BrainVision Data Exchange") ||
		hasExtension(in, ".vhdr") || hasExtension(in, ".eeg", ".dat", ".seg") && isBareSamples(in, ".vhdr")
}

var wrappedLAS = codec.LazyRegexp(`(?im)^~V(?s:.*)^ *WRAP *\. +YES`)

func isWrappedLAS(in *codec.Input) bool {
	return bytes.Contains(in.Head, []byte("~V")) && wrappedLAS().Match(in.Head)
}

func isWFDB(in *codec.Input) bool {
	return hasExtension(in, ".hea") || hasExtension(in, ".dat") && isBareSamples(in, ".hea")
}

// isBareSamples reports whether the file is no plain text, and has beside it a header with this extension.
func isBareSamples(in *codec.Input, header string) bool {
	isOdd := func(b byte) bool { return b < '\t' || b >= utf8.RuneSelf }
	return slices.ContainsFunc(in.Head, isOdd) && paths.Exists(strings.TrimSuffix(in.Path, filepath.Ext(in.Path))+header)
}

// explainPythonFormat is nil for any other file.
func explainPythonFormat(in *codec.Input) error {
	for _, f := range pythonFormats {
		if f.matches(in) {
			return fmt.Errorf("%s is not supported; %s", f.name, f.Advice(in.Path, in.Var))
		}
	}
	return nil
}

// explainForeignInstrument names the near relatives of the formats that we read. It is nil for any other file.
func explainForeignInstrument(in *codec.Input) error {
	const obspy = "ObsPy reads it, and writes miniSEED or SEG-Y"
	var name, advice string
	switch {
	case codec.HasPrefix(in.Head, "\x55\x3a", "\x3a\x55"):
		name, advice = "SEG-2", obspy
	case hasExtension(in, ".su"):
		name, advice = "Seismic Unix", obspy
	case hasExtension(in, ".spe", ".chn"):
		name, advice = "a binary spectrum (ORTEC .Chn, or the .spe of Princeton Instruments or RadWare)", "export it as text, such as ORTEC's ASCII .Spe"
	case hasExtension(in, ".eeg"):
		name, advice = "a bare .eeg file, as of BrainVision,", "MNE-Python reads it with its .vhdr file, and exports EDF"
	default:
		return nil
	}
	return fmt.Errorf("%s is not supported; %s", name, advice)
}
