package tables

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/penalty"
)

// So much fits a page of the article class.
const latexRows, latexColumns = 32, 4

// WriteLaTeX exports λ/σ with its standard error for each of alphas, or of [File.Decades] if there
// are none. The result needs no package, and compiles both alone and through \input.
func (f *File) WriteLaTeX(w io.Writer, alphas []float64) error {
	if len(alphas) == 0 {
		alphas = f.Decades()
	}
	rows, err := f.exported(alphas)
	if err != nil {
		return err
	}
	// Tables that differ only in K share a caption.
	var captions []string
	members := map[string][]int{}
	for i, t := range f.Tables {
		caption := latexSettings(t)
		if members[caption] == nil {
			captions = append(captions, caption)
		}
		members[caption] = append(members[caption], i)
	}
	out := bytes.NewBufferString(latexPreamble)
	for _, caption := range captions {
		for some := range slices.Chunk(members[caption], latexRows) {
			for first := 0; first < len(alphas); first += latexColumns {
				last := min(first+latexColumns, len(alphas))
				openTabular(out, caption, alphas[first:last])
				for _, i := range some {
					writeLaTeXRow(out, f.Tables[i].Spec, rows[i][first:last])
				}
				out.WriteString("\\hline\n\\end{tabular}\n\\end{center}\n")
			}
		}
	}
	out.WriteString("\n\\ogstuneend\n")
	_, err = out.WriteTo(w)
	return err
}

// LaTeX makes \@nodocument \relax at \begin{document}.
const latexPreamble = `% Tables for overlapping group shrinkage, written by ogstune. Compile this file, or \input it.
% Each cell is the lambda/sigma that leaves the fraction alpha of pure noise, with its standard error.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\ogstunebegin{}\def\ogstuneend{}
\else
  \def\ogstunebegin{\documentclass{article}\begin{document}}\def\ogstuneend{\end{document}}
\fi
\ogstunebegin
`

func latexSettings(t Table) string {
	text := t.Penalty.String() + " penalty"
	if t.Penalty != penalty.Abs {
		text += fmt.Sprintf(`, $\beta = %s$`, latexNumber(*t.Beta))
	}
	text += fmt.Sprintf(`, %d iterations, \texttt{%v} noise`, t.Iterations, t.Noise)
	if rms := t.RecordingRMS(); rms > 0 {
		text += fmt.Sprintf(` with $\sigma = %s$`, latexNumber(rms))
	}
	return text + fmt.Sprintf(", seed %d", t.Seed)
}

func openTabular(out *bytes.Buffer, caption string, alphas []float64) {
	fmt.Fprintf(out, "\n\\begin{center}\\small\n$\\lambda/\\sigma \\pm$ standard error: %s\\\\*[1ex]\n", caption)
	fmt.Fprintf(out, "\\begin{tabular}{l%s}\n\\hline\n\\rule{0pt}{2.6ex}$K$", strings.Repeat("c", len(alphas)))
	for _, alpha := range alphas {
		fmt.Fprintf(out, ` & $\alpha = %s$`, latexNumber(alpha))
	}
	out.WriteString(" \\\\\n\\hline\n")
}

func writeLaTeXRow(out *bytes.Buffer, s Spec, cells []Estimate) {
	fmt.Fprintf(out, "$%s$", strings.ReplaceAll(s.K.String(), "x", ` \times `))
	for _, e := range cells {
		switch {
		case math.IsNaN(e.Lambda):
			out.WriteString(" & --")
		case e.LambdaStdError == 0:
			fmt.Fprintf(out, " & $%.4f$", e.Lambda)
		default: // an error is never rounded to none
			fmt.Fprintf(out, ` & $%.4f \pm %.4f$`, e.Lambda, max(e.LambdaStdError, 1e-4))
		}
	}
	out.WriteString(" \\\\\n")
}

// latexNumber writes v to four digits, for math mode.
func latexNumber(v float64) string {
	mantissa, exponent, hasExponent := strings.Cut(strconv.FormatFloat(v, 'g', 4, 64), "e")
	if !hasExponent {
		return mantissa
	}
	power, _ := strconv.Atoi(exponent)
	return strings.TrimPrefix(fmt.Sprintf(`%s \cdot 10^{%d}`, mantissa, power), `1 \cdot `)
}
