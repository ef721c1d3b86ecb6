package tables

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/ogs"
)

// WriteC exports the tables as a header for C99 or C++, with a row for each of alphas. With no alphas
// it has the tables' own points, and a function that interpolates as [Table.Lambda] does.
// The identifiers start with ogstune_ and name, so that several headers can be used together.
func (f *File) WriteC(w io.Writer, name string, alphas []float64) error {
	rows, err := f.exported(alphas)
	if err != nil {
		return err
	}
	var out bytes.Buffer
	out.WriteString(cPreamble)
	for i, t := range f.Tables {
		fmt.Fprintf(&out, "\nstatic const struct PREFIX_point PREFIX_points_%d[] = {\n", i)
		for j, e := range rows[i] {
			slope := math.NaN()
			if len(alphas) == 0 {
				slope = t.slope(j)
			}
			fmt.Fprintf(&out, "    {%s},\n", cNumbers(e.Lambda, e.Alpha, e.RelativeStdError, e.LambdaStdError, slope))
		}
		out.WriteString("};\n")
	}
	fmt.Fprintf(&out, "\n#define UPPER_COUNT %d\n\nstatic const struct PREFIX_table PREFIX_tables[UPPER_COUNT] = {\n", len(f.Tables))
	for i, t := range f.Tables {
		k := padded(t.K, ogs.MaxRank)
		fmt.Fprintf(&out, "    {%q, %s, %d, {%d, %d, %d}, %d, %q, %s, %dULL, %d, PREFIX_points_%d},\n",
			t.Penalty, cNumbers(*t.Beta), len(t.K), k[0], k[1], k[2], t.Iterations, t.Noise, cNumbers(t.RecordingRMS()), t.Seed, len(rows[i]), i)
	}
	out.WriteString("};\n")
	if len(alphas) == 0 {
		out.WriteString(cLookUp)
	}
	out.WriteString("\n#endif\n")
	prefix := strings.TrimSuffix(notInIdentifier.ReplaceAllString("ogstune_"+strings.ToLower(name), "_"), "_")
	_, err = strings.NewReplacer("PREFIX", prefix, "UPPER", strings.ToUpper(prefix)).WriteString(w, out.String())
	return err
}

var notInIdentifier = regexp.MustCompile(`[^a-z0-9]+`)

func cNumbers(values ...float64) string {
	words := make([]string, len(values))
	for i, v := range values {
		words[i] = strings.Replace(strconv.FormatFloat(v, 'g', -1, 64), "NaN", "NAN", 1)
	}
	return strings.Join(words, ", ")
}

const cPreamble = `/* Tables for overlapping group shrinkage, written by ogstune.
 * With lambda = lambda_over_sigma * sigma, the fraction alpha of pure noise is left, by rms. */
#ifndef UPPER_H
#define UPPER_H

#include <math.h>

struct PREFIX_point {
    double lambda_over_sigma;  /* NAN where the table does not reach alpha */
    double alpha;
    double relative_std_error; /* of alpha */
    double lambda_std_error;   /* the same uncertainty, in lambda_over_sigma */
    double slope;              /* of log(alpha), for interpolation; NAN in a grid */
};

struct PREFIX_table {
    const char *penalty;
    double beta;
    int rank, k[3];            /* the group shape; frequency x time in the STFT */
    int iterations;
    const char *noise;
    double recording_rms;      /* sigma of a recorded noise, in its own units; else 0 */
    unsigned long long seed;
    int count;
    const struct PREFIX_point *points;
};
`

const cLookUp = `
/* Returns the lambda/sigma that leaves alpha, or NAN if the table does not reach it. */
static inline double PREFIX_lambda(const struct PREFIX_table *table, double alpha)
{
    const struct PREFIX_point *p = table->points, *last = p + table->count - 1;
    if (!(alpha <= p->alpha && alpha >= last->alpha))
        return NAN;
    while (p[1].alpha > alpha)
        p++;
    /* Between two points, log(alpha) is a monotone cubic. */
    double width = p[1].lambda_over_sigma - p->lambda_over_sigma;
    double total = log(p[1].alpha / p->alpha), wanted = log(alpha / p->alpha);
    double d0 = p->slope * width, d1 = p[1].slope * width, low = 0, high = 1;
    for (int i = 0; i < 52; i++) {
        double u = (low + high) / 2;
        if (u * (d0 + u * (3 * total - 2 * d0 - d1 + u * (d0 + d1 - 2 * total))) <= wanted)
            high = u;
        else
            low = u;
    }
    return p->lambda_over_sigma + high * width;
}
`
