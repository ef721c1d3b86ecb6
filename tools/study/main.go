// Study measures how well tune does, and prints the tables of docs/accuracy.md.
//
//	go run ./tools/study [-data DIR] [-files N] [SECTION...]
//
// With no section it prints them all. Those that need recordings say so, and are
// skipped, where the data folder is absent.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/signal"
	"slices"
)

type section struct {
	name string
	run  func(s *study) error
}

var sections = []section{
	{"speech", (*study).pinnedSpeech},
	{"bursts", (*study).bursts},
	{"white", (*study).whiteNoise},
	{"real", (*study).realNoise},
	{"made", (*study).madeNoise},
	{"fields", (*study).otherFields},
	{"harm", (*study).harm},
	{"uneven", (*study).unevenHarm},
	{"errorbars", (*study).errorBars},
	{"pipes", (*study).pipes},
	{"periodic", (*study).periodic},
	{"deconvolve", (*study).deconvolution},
	{"restore", (*study).restoration},
	{"traces", (*study).deadTraces},
	{"repairs", (*study).repairs},
	{"faults", (*study).faultyCases},
	{"unneeded", (*study).unneededRepairs},
	{"counts", (*study).counts},
	{"seismic", (*study).seismic},
	{"images", (*study).images},
	{"wavelets", (*study).wavelets},
	{"wavelet-risk", (*study).waveletRisk},
	{"coverage", (*study).coverage},
	{"pools", (*study).pools},
	{"honesty", (*study).honesty},
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	s := &study{ctx: ctx, out: os.Stdout}
	flag.StringVar(&s.data, "data", "../shared/data", "folder of the recordings")
	flag.IntVar(&s.files, "files", 30, "most files of each set")
	flag.Uint64Var(&s.seed, "seed", 1, "seed of the cases of the section harm, and of the noise in arrays")
	flag.Parse()
	if err := s.run(flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "study:", err)
		os.Exit(1)
	}
}

func (s *study) run(names []string) error {
	chosen := sections
	if len(names) > 0 {
		chosen = nil
	}
	for _, name := range names {
		i := slices.IndexFunc(sections, func(c section) bool { return c.name == name })
		if i < 0 {
			return fmt.Errorf("no section is called %q", name)
		}
		chosen = append(chosen, sections[i])
	}
	for _, c := range chosen {
		fmt.Fprintf(s.out, "## %s\n\n", c.name)
		if err := c.run(s); errors.Is(err, fs.ErrNotExist) {
			fmt.Fprintf(s.out, "Skipped: %v\n", err)
		} else if err != nil {
			return err
		}
		fmt.Fprintln(s.out)
	}
	return nil
}
