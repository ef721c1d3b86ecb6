package examples_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/report"
	"github.com/ogstune/ogstune/tune"
)

// From a noisy file to a denoised one and a report, as ogstune tune does it.
// The command's seed is 1, and the library's is 0 unless it is set.
func Example() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "ogstune")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)

	found, err := tune.File(ctx, "data/bursts.csv", filepath.Join(dir, "denoised.csv"), &tune.Settings{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	if err := report.NewTuning(found).Write(os.Stdout, report.Text); err != nil {
		log.Fatal(err)
	}
	// Output:
	// data/bursts.csv: 1000 samples
	// Gain    7.4 dB less error than the input (estimated)
	// λ       0.1833 = 1.45σ; 1.16σ to 1.61σ would do as well
	// K       2, with the penalty atan
	// Domain  signal
	// σ       0.1264 ± 3.5 %, estimated from the data; white noise
	// SNR     9.8 dB before, 17.2 dB after (estimated)
	// MSE     0.00294, 95 % interval 0.00165 to 0.00434
	// Removed 0.91σ rms, which looks like noise
	// α       0.12: this λ leaves 12 % of pure noise
	// Others  the L-curve picks 1.54σ; discrepancy picks 2.14σ
	//
	// Estimated MSE over λ                 Runners-up, of 10 filters tried
	//  0.048 ┤                        ••   K  domain            λ/σ  worse by
	//        │                      ••    ────────────────────────────────────
	//        │••                  ••       3  signal           1.12     a tie
	//        │  ••••            ••         4  signal          0.965     a tie
	//        │      •••     ••••           8  signal          0.637   1.44 dB
	// 0.0029 ┤         •••••               1  signal           2.32   1.77 dB
	//        └─────────══▲═─────────────   2  wavelet haar 7   1.89   4.02 dB
	//         0.508σ               5.23σ
}

// The same path step by step, for one channel, to an HTML page.
func Example_page() {
	ctx := context.Background()
	in, err := dataio.OpenChannels(ctx, "data/noisy.wav", dataio.Options{}, dataio.AutoLayout, dataio.NoPreference)
	if err != nil {
		log.Fatal(err)
	}
	defer in.File.Close()

	data := tune.ChannelData(in, 0)
	result, err := tune.Tune(ctx, data, &tune.Settings{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	var page bytes.Buffer
	if err := report.New("noisy.wav", data, result).WriteHTML(ctx, &page, nil); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("K = %v, λ = %.3fσ\n", result.K, result.LambdaOverSigma)
	fmt.Println("the page has plots:", bytes.Contains(page.Bytes(), []byte("<svg")))
	// Output:
	// K = 32x1, λ = 0.235σ
	// the page has plots: true
}
