// Exampledata writes the synthetic signals of examples/data into a folder.
package main

import (
	"encoding/binary"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/atomicfile"
	"github.com/ogstune/ogstune/noise"
)

const snrDB = 10

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: exampledata FOLDER")
	}
	for name, content := range files() {
		if err := atomicfile.WriteFile(filepath.Join(os.Args[1], name), content); err != nil {
			log.Fatal(err)
		}
	}
}

func files() map[string][]byte {
	speech, bursts := speech(), bursts(1000)
	return map[string][]byte{
		"clean.wav":        encodeWAV(speech),
		"noisy.wav":        encodeWAV(withNoise(speech, 101)),
		"bursts_clean.csv": encodeCSV(bursts),
		"bursts.csv":       encodeCSV(withNoise(bursts, 102)),
	}
}

func withNoise(x []float64, seed uint64) []float64 {
	rms := floats.Norm(x, 2) / math.Sqrt(float64(len(x)))
	return noise.AddGaussian(nil, x, rms*math.Pow(10, -snrDB/20.0), seed)
}

// bursts returns runs of 3 to 8 Gaussian samples, 10 to 39 zeros apart.
func bursts(n int) []float64 {
	random := rand.New(rand.NewPCG(1, 2))
	x := make([]float64, n)
	for i := 10 + random.IntN(30); i < n-8; i += 10 + random.IntN(30) {
		for range 3 + random.IntN(6) {
			x[i] = random.NormFloat64()
			i++
		}
	}
	return x
}

// encodeCSV keeps four decimals, so that the last bits of a sum never show.
func encodeCSV(x []float64) []byte {
	var text []byte
	for _, v := range x {
		text = fmt.Appendf(text, "%g\n", math.Round(v*1e4)/1e4)
	}
	return text
}

// encodeWAV returns 16-bit mono PCM.
func encodeWAV(x []float64) []byte {
	le := binary.LittleEndian
	b := le.AppendUint32([]byte("RIFF"), uint32(36+2*len(x)))
	b = le.AppendUint32(append(b, "WAVEfmt "...), 16)
	b = le.AppendUint16(le.AppendUint16(b, 1), 1)         // PCM, one channel
	b = le.AppendUint32(le.AppendUint32(b, rate), 2*rate) // samples and bytes per second
	b = le.AppendUint16(le.AppendUint16(b, 2), 16)        // bytes and bits per sample
	b = le.AppendUint32(append(b, "data"...), uint32(2*len(x)))
	for _, v := range x {
		b = le.AppendUint16(b, uint16(int16(math.Round(v*(1<<15)))))
	}
	return b
}
