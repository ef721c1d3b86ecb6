// Package samples reads data, whatever their size. An [Input] is checked data, in memory or
// behind a Source, with a [Layout] and any gaps. A stage changes one block by block
// ([Input.Rewritten]). Data too long to tune whole are stood for by a [TileSet], which a [Tiling] picks.
package samples
