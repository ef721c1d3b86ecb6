// Package dataio reads and writes the files that people keep signals in:
// audio, text tables, NumPy and MATLAB arrays, and images.
//
// [Open] recognises a file by its content and returns a [Data], which remembers
// how the values were stored. [Data.Load] gives all of them, and [Data.Channel]
// reads one channel piece by piece. [Read] is Open and Load in one call.
// [OpenChannels] also divides the data into the channels that are tuned one by one.
//
// [NewOutput] takes that Data as its model, so that a result is written as the
// input was, with its depth, headers and other columns kept. It refuses what
// cannot be written before any work is done. [Output.Write] then takes a whole
// result, and [Output.Stream] one that comes in blocks; a file appears complete
// or not at all. [FromArray] makes a model for data that came from no file.
//
// docs/formats.md lists the formats and their limits.
package dataio
