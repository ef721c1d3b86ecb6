package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/report"
)

type noiseAddCommand struct {
	batch
	snr, sigma float64
	model      noise.Model
}

func newNoiseAddCommand(a *app) *cobra.Command {
	n := &noiseAddCommand{batch: batch{app: a}}
	cmd := &cobra.Command{
		Use:   "add FILE -o OUT (--snr DB | --sigma S)",
		Short: "Add seeded white noise to clean data",
		Long: `Add writes the data plus white noise, and prints the σ that it used. All
channels get the same σ and independent noise. Complex data get circular noise
with E|z|² = σ². The same --seed gives the same noise.`,
		Example: `  ogstune noise add clean.wav -o noisy.wav --snr 10
  ogstune noise add clean.csv -o noisy.csv --sigma 0.1 --noise laplace --seed 7`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) > 1 || len(args) == 1 && isFolder(args[0]) {
				return errors.New("noise add takes one file")
			}
			return needFiles(cmd, args)
		},
		RunE: n.run,
	}
	n.output.addTo(cmd, "the noisy data to `OUT`")
	flagGroup(cmd, noiseHeading, func(flags *pflag.FlagSet) {
		flags.Var(newValue(&n.snr, parseDecibels), "snr", "set σ to `DB` decibels below the data's rms")
		flags.Var(newValue(&n.sigma, parseLevel), "sigma", "the noise level `S` in the data's units, where audio's full scale is ±1")
		flags.Var(newValue(&n.model, parseAddedNoise), "noise", "the `KIND` of noise: gaussian, laplace, uniform or student-t:DOF (default gaussian)")
	})
	completeWith(cmd, "noise", "gaussian", "laplace", "uniform", "student-t:5")
	n.input.addTo(cmd)
	cmd.Flags().MarkHidden("channels") // every sample is treated alike
	return cmd
}

func parseDecibels(text string) (float64, error) {
	return parseNumber(strings.TrimSuffix(strings.ToLower(text), "db"))
}

func parseLevel(text string) (float64, error) {
	sigma, err := parseNumber(text)
	if err == nil && sigma < 0 {
		err = errors.New("σ must not be negative")
	}
	return sigma, err
}

func parseAddedNoise(text string) (noise.Model, error) {
	if text = strings.ToLower(text); text == "white" || text == "complex" {
		return noise.Model{}, nil // the data say whether it is complex
	}
	model, err := noise.ParseModel(text)
	if model.Frame != 0 || err != nil && !strings.HasPrefix(text, "student-t") {
		return model, errors.New("use gaussian, laplace, uniform or student-t:DOF")
	}
	return model, err
}

func (n *noiseAddCommand) run(cmd *cobra.Command, args []string) error {
	ctx, bySNR := cmd.Context(), cmd.Flags().Changed("snr")
	defer n.close()
	switch {
	case n.output.path == "":
		return usagef("say where to write the noisy data, with -o OUT")
	case bySNR == cmd.Flags().Changed("sigma"):
		return usagef("give the noise level with either --snr DB or --sigma S")
	}
	if err := n.plan(cmd, args, nil, nil); err != nil {
		return err
	}
	if err := n.start(ctx); err != nil {
		return err
	}
	added := &report.AddedNoise{Sigma: n.sigma, Noise: n.model.String(), Seed: n.seed}
	n.input.layout, n.want = autoLayout, wantsEither // divides only audio, which may be too long for memory
	err := n.do(ctx, 0, n.progress.Update, func(t task) error {
		rms, err := rootMeanSquare(ctx, t.input)
		if err != nil {
			return err
		}
		if bySNR {
			added.Sigma, added.SNR = rms*math.Pow(10, -n.snr/20), &n.snr
		} else if rms > 0 && n.sigma > 0 {
			added.SNR = new(20 * (math.Log10(rms) - math.Log10(n.sigma)))
		}
		switch {
		case bySNR && rms == 0:
			return fmt.Errorf("%s: the data are all zeros, so no noise level gives an SNR; use --sigma", t.name())
		case math.IsInf(added.Sigma, 0):
			return usagef("--snr %g gives a noise level too large to hold", n.snr)
		}
		added.Warnings, err = n.write(ctx, t, added.Sigma)
		return err
	})
	if err != nil {
		return err
	}
	return n.print(added, report.Coded(report.CodeOutputAltered, added.Warnings...))
}

func (n *noiseAddCommand) write(ctx context.Context, t task, sigma float64) (warnings []string, err error) {
	source, err := noise.NewSource(n.model, n.seed)
	if err != nil {
		return nil, err
	}
	if file := t.file; file.Kind == dataio.Audio {
		warnings, err = n.writeBlocks(ctx, t.out, file.Channels(), file.Len(), t.progress, func(c int, block []float64, offset int) error {
			err := file.Channel(c).ReadAt(block, offset)
			source.Add(block, block, sigma)
			return err
		})
	} else if data, loadErr := file.Load(); loadErr != nil {
		return nil, loadErr
	} else if data.IsComplex() {
		warnings, err = t.out.Write(ctx, dataio.Array{Complex: source.AddComplex(nil, data.Complex, sigma)})
	} else {
		warnings, err = t.out.Write(ctx, dataio.Array{Real: source.Add(nil, data.Real, sigma)})
	}
	// Rounding adds a twelfth of the step squared, which is 1 % of σ at two steps.
	if step := t.out.Step(); sigma > 0 && sigma < 2*step {
		warnings = append(warnings, fmt.Sprintf("The output holds values only in steps of %s, which changes or rounds away noise of σ = %s. Write .npy, or add --depth float32 for audio.",
			render.Digits(step, 3), render.Digits(sigma, 3)))
	}
	return warnings, err
}

// rootMeanSquare is taken over all the samples of all the channels.
func rootMeanSquare(ctx context.Context, in *input) (float64, error) {
	norm, root := 0.0, math.Sqrt(float64(ogs.Shape(in.file.Shape).Size()))
	add := func(values []float64) { norm = math.Hypot(norm, floats.Norm(values, 2)) }
	for _, data := range in.channels {
		if data.Source == nil {
			add(dataio.Array{Real: data.Real, Complex: data.Complex}.Floats())
			continue
		}
		buffer := make([]float64, blockLength)
		for offset := 0; offset < data.Len(); offset += len(buffer) {
			block := buffer[:min(len(buffer), data.Len()-offset)]
			if err := errors.Join(ctx.Err(), data.Source.ReadAt(block, offset)); err != nil {
				return 0, err
			}
			add(block)
		}
	}
	return norm / max(root, 1), nil
}
