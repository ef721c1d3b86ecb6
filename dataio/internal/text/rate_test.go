package text

import "testing"

func TestRateStatedAboveTheTable(t *testing.T) {
	const commas, tabs, semicolons = "a,b\n1.5,2\n0.5,1\n2.5,3\n", "a\tb\n1.5\t2\n0.5\t1\n2.5\t3\n", "a;b\n1,5;2\n0,5;1\n2,5;3\n"
	for content, want := range map[string]float64{
		"# Sampling Rate (Hz):= 100.00\n" + tabs:                                     100,
		"; Sample Rate 8000\n" + tabs:                                                8000,
		"% fs=2.5 kHz, gain 10\n" + commas:                                           2500,
		"# Fs = 44,100 Hz\n" + commas:                                                44100,
		"# sample_rate_hz: 1e3\n" + commas:                                           1000,
		`# {"device": 7, "sampling rate": 250, "n": 2}` + "\n" + tabs:                250,
		"# recorded with a sampling frequency of none\n# sampled at 360 Hz\n" + tabs: 360,
		"Sample rate,500,500\n\n" + commas:                                           500,
		"Sample Rate,2,kHz\n\n" + commas:                                             2000,
		"Sample Rate:\t1.25 MSa/s\n\n" + tabs:                                        1.25e6,
		"Sampling interval (ms): 4\n\n" + commas:                                     250,
		"Interval=\t0.001 s\n\n" + tabs:                                              1000,
		"Abtastrate;12,5 Hz\n\n" + semicolons:                                        12.5,
		"Abtastrate;1.000 Hz\n\n" + semicolons:                                       1000,
		"# Heart rate: 1.2 Hz\n" + commas:                                            0,
		"# Pulse repetition rate: 80 MHz\n" + commas:                                 0,
		"# Rate: 10\n" + commas:                                                      0,
		"# Scan rate: 50 mV/s\n" + commas:                                            0,
		"# Sampling interval: 2\n" + commas:                                          0,
		"# Sampling interval: 0.5 nm\n" + commas:                                     0,
		"# Sample rate: 44 100 Hz\n" + commas:                                        0,
		"# Sample rate: 0\n" + commas:                                                0,
		"Sample rate,100,200\n\n" + commas:                                           0,
		"# fs = 100\n# fs = 200\n" + commas:                                          0,
	} {
		if table := check(t, content, Options{}, "[3 2] [1.5 2 0.5 1 2.5 3]"); table.Rate != want {
			t.Errorf("%q: the rate is %v, want %v", content, table.Rate, want)
		}
	}
}
