package dataio

import (
	"fmt"

	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// explainForeignInstrument names the near relatives of the formats that we read. It is nil for any other file.
func explainForeignInstrument(in *codec.Input) error {
	const obspy = "ObsPy reads it, and writes miniSEED or SEG-Y"
	var name, advice string
	switch ext := codec.Extension(in.Path); {
	case codec.HasPrefix(in.Head, "\x55\x3a", "\x3a\x55"):
		name, advice = "SEG-2", obspy
	case ext == ".su":
		name, advice = "Seismic Unix", obspy
	case codec.HasPrefix(in.Head, "GDF "):
		name, advice = "GDF", "MNE-Python reads it, and exports EDF"
	case codec.HasPrefix(in.Head, "TDSm"):
		name, advice = "TDMS", "npTDMS reads it into NumPy; save that as .npy"
	case ext == ".spe" || ext == ".chn":
		name, advice = "a binary spectrum (ORTEC .Chn, or the .spe of Princeton Instruments or RadWare)", "export it as text, such as ORTEC's ASCII .Spe"
	default:
		return nil
	}
	return fmt.Errorf("%s is not supported; %s", name, advice)
}
