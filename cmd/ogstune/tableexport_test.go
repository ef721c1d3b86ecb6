package main

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/internal/shareddata"
)

// Each reader prints a line of penalty, K, noise, α, λ/σ and the error of α for each entry of the export t.*.
const (
	numpyReader = `
import numpy as np
t = np.load("t.npz")
for i, j in zip(*np.nonzero(np.isfinite(t["lambda_over_sigma"]))):
    k = "x".join(str(int(n)) for n in t["k"][i])
    print(t["penalty"][i], k, t["noise"][i], *(t[name][i, j] for name in ("alpha", "lambda_over_sigma", "relative_std_error")))`
	octaveReader = `
load t.mat;
for i = 1:rows(alpha), for j = find(isfinite(lambda_over_sigma(i, :)))
  printf("%s %dx%d %s %.17g %.17g %.17g\n", penalty{i}, k(i, :), noise{i}, alpha(i, j), lambda_over_sigma(i, j), relative_std_error(i, j));
end, end`
	cReader = `
#include <stdio.h>
#include "t.h"
#include "t.h"
int main(void) {
    for (const struct ogstune_t_table *t = ogstune_t_tables; t < ogstune_t_tables + OGSTUNE_T_COUNT; t++) {
        for (const struct ogstune_t_point *p = t->points; p < t->points + t->count; p++)
            printf("%s %dx%d %s %.17g %.17g %.17g\n", t->penalty, t->k[0], t->k[1], t->noise, p->alpha, p->lambda_over_sigma, p->relative_std_error);
#ifndef GRID
        for (double alpha = 0.7; alpha > 1e-6; alpha /= 7)
            printf("%s %dx%d %s %.17g %.17g NaN\n", t->penalty, t->k[0], t->k[1], t->noise, alpha, ogstune_t_lambda(t, alpha));
#endif
    }
}`
)

func TestExportsAreReadBackAndEqualTheLookUp(t *testing.T) {
	output := func(t *testing.T, program string, args ...string) string {
		t.Helper()
		cmd := exec.Command(program, args...)
		var messages strings.Builder
		cmd.Stderr = &messages
		out, err := cmd.Output()
		if err != nil {
			t.Fatalf("%s: %v\n%s", program, err, &messages)
		}
		return string(out)
	}
	readers := map[string]func(t *testing.T, form string) string{
		"npz": func(t *testing.T, _ string) string {
			return output(t, shareddata.Python(t, "numpy"), "-c", numpyReader)
		},
		"mat": func(t *testing.T, _ string) string {
			needProgram(t, "octave-cli")
			return output(t, "octave-cli", "--norc", "--no-history", "--quiet", "--eval", octaveReader)
		},
		"h": func(t *testing.T, form string) string {
			needProgram(t, "gcc")
			check(t, os.WriteFile("read.c", []byte(cReader), 0o666))
			output(t, "gcc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-D"+form, "read.c", "-o", "read", "-lm")
			return output(t, "./read")
		},
	}
	for extension, read := range readers {
		t.Run(extension, func(t *testing.T) {
			inScratchFolder(t)
			mustRun(t, strings.Fields("table show --k 5,3x2 --penalty abs,atan -o t.json")...)
			for form, flags := range map[string]string{"POINTS": "", "GRID": " --alpha 1e-5:0.1:3"} {
				mustRun(t, strings.Fields("table show t.json -o t."+extension+flags)...)
				lines := strings.Split(strings.TrimSpace(read(t, form)), "\n")
				if form == "GRID" && len(lines) != 4*3 || form == "POINTS" && len(lines) < 4*10 {
					t.Errorf("%s: %d entries", form, len(lines))
				}
				byTable := map[[3]string][][]string{}
				for _, line := range lines {
					fields := strings.Fields(line)
					byTable[[3]string(fields)] = append(byTable[[3]string(fields)], fields[3:])
				}
				for table, entries := range byTable {
					checkAgainstLookUp(t, table, entries)
				}
			}
		})
	}
}

func checkAgainstLookUp(t *testing.T, table [3]string, entries [][]string) {
	t.Helper()
	args := []string{"table", "lookup", "t.json", "--penalty", table[0], "--k", table[1], "--noise", table[2], "--format", "json"}
	for _, entry := range entries {
		args = append(args, "--lambda", entry[1])
	}
	var found struct {
		Results []struct {
			Alpha float64
			Error float64 `json:"relative_std_error"`
		}
	}
	check(t, json.Unmarshal([]byte(mustRun(t, args...).stdout), &found))
	for i, entry := range entries {
		alpha, _ := strconv.ParseFloat(entry[0], 64)
		stdError, _ := strconv.ParseFloat(entry[2], 64)
		if want := found.Results[i]; !(math.Abs(alpha/want.Alpha-1) < 1e-9) || math.Abs(stdError-want.Error) > 1e-9 {
			t.Errorf("%v: the export has %v, and the look-up %+v", table, entry, want)
		}
	}
}
