package main

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/tune"
)

// harmful is the gain, in dB, below which an output counts as worse than its input.
const harmful = -0.5

// gains are those of one case, in dB, with no flags and with the true noise given.
type gains struct {
	synth.Case
	blind, told float64
	noise       tune.NoiseModel
}

// harm tunes ordinary signals in ordinary noise, and lists any that come out worse.
func (s *study) harm() error {
	cases := synth.Cases(s.seed)
	all := make([]gains, len(cases))
	err := parallel.For(s.ctx, 0, len(cases), func(_ context.Context, _, i int) (err error) {
		all[i], err = s.gainsOf(cases[i])
		return err
	})
	if err != nil {
		return err
	}
	table := &render.Table{Header: []string{"Cases", "Count", "No flags", "Told the noise", "Worst", "Made worse"}}
	row := func(name string, holds func(gains) bool) {
		var blind, told series
		for _, g := range all {
			if holds(g) {
				blind.add(g.blind)
				told.add(g.told)
			}
		}
		worse := floats.Count(func(gain float64) bool { return gain < harmful }, blind)
		table.Add(render.String(name), fixed(float64(len(blind)), 0), blind.mean(2), told.mean(2), fixed(slices.Min(blind), 2), fixed(float64(worse), 0))
	}
	ordinary := func(g gains) bool { return g.Family != synth.RandomFamily }
	for i, shape := range synth.Shapes {
		if shape.Family != synth.RandomFamily && (i == 0 || shape.Family != synth.Shapes[i-1].Family) {
			row(shape.Family, func(g gains) bool { return g.Family == shape.Family })
		}
	}
	for _, noise := range synth.Noises {
		row("in "+noise.Name+" noise", func(g gains) bool { return ordinary(g) && g.Noise.Name == noise.Name })
	}
	row("all of these", ordinary)
	row(synth.RandomFamily, func(g gains) bool { return !ordinary(g) })
	if err := s.print(table); err != nil {
		return err
	}
	fmt.Fprintln(s.out)
	for _, g := range all {
		if g.blind < harmful {
			fmt.Fprintf(s.out, "- %v: %.1f dB, taken as %v\n", g.Case, g.blind, g.noise)
		}
	}
	return nil
}

func (s *study) gainsOf(c synth.Case) (gains, error) {
	y, x, sigma := c.Data()
	noisy, clean := tune.Data{Real: y, SampleRate: c.SampleRate}, tune.Data{Real: x}
	result, blind, err := s.tuned(noisy, clean, tune.Settings{Workers: 1})
	if err != nil {
		return gains{}, fmt.Errorf("%v: %w", c, err)
	}
	const longSample = 1 << 16
	sample := c.Noise.Draw(longSample, c.Seed+1)
	floats.Scale(sigma, sample)
	_, told, err := s.tuned(noisy, clean, tune.Settings{Workers: 1, NoiseOnly: &tune.Data{Real: sample}})
	before := synth.SNR(x, y)
	return gains{c, blind - before, told - before, result.Noise}, err
}
