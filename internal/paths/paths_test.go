package paths

import (
	"strings"
	"testing"
)

func TestMatchTruth(t *testing.T) {
	candidates := strings.Fields("sp01.wav sp02.wav sp1.wav take_01.wav take_03.wav a.csv a.npy b_clean.csv c_left.csv c_right.csv")
	for path, want := range map[string]string{
		"noisy/sp01_car_sn5.wav": "sp01.wav", "sp02.flac": "sp02.wav", "a.npy": "a.npy", "b_noisy.csv": "b_clean.csv", "take_03_street.wav": "take_03.wav",
		"sp10_car.wav": "error: no file", "take_02.wav": "error: no file", "c_noisy.csv": "error: c_left.csv or c_right.csv",
	} {
		got, err := MatchTruth(path, candidates)
		if phrase, fails := strings.CutPrefix(want, "error: "); fails && (err == nil || !strings.Contains(err.Error(), phrase)) || !fails && got != want {
			t.Errorf("%q gives %q, %v; want %s", path, got, err, want)
		}
	}
}
