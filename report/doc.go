// Package report shows the results of package tune to people and to programs.
//
// A [Tuning] is the one summary from which every form is drawn:
//
//	summary := report.New("noisy.wav", data, result)
//	err := summary.Write(os.Stdout, report.Text) // or Markdown, CSV, JSON
//	err = summary.WritePlot(w, report.SVG)       // or PNG
//	err = summary.WriteHTML(ctx, w, nil)
//
// [NewTuning] makes one of a file or a data set. [Denoising],
// [NoiseEstimates] and [AddedNoise] are the summaries of the other tasks, and
// [WriteTables], [PlotTables] and [WriteLookups] show λ–α tables. The
// forms are those that the ogstune command prints, and the same summary always
// gives the same bytes. Names of files and channels stay text in all of them.
package report
