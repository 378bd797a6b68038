package align

import "github.com/fmalign/fmalign/align/internal/judge"

// A stage is a search for the reads that the stages before did not settle. Its
// limits count rows, not steps, so that no result depends on the index's sampling.
type stage struct {
	name string
	// few is the rows at which a piece is complete.
	few int32
	// pieceRows and rows are the most to locate for one piece, and for each strand.
	pieceRows, rows int
	// tiled cuts overlapping pieces, for reads with many errors.
	tiled bool
	// sampled locates some rows of a piece that never gets rare.
	sampled bool
	// below is the MAPQ that unseen hits must hold a read under, for the stage to be worth its cost.
	// pairBelow is the same for unseen pairings.
	below, pairBelow int32
	// anchors is the most hits of a read to search beside for its mate.
	anchors int
}

// schedule holds the fitted constants of the stages. More rows or anchors find the true place of
// more reads in repeats, and cost in proportion. To fit one again, change it and run "make compare"
// on the default and accuracy sets: take the cheapest value at which the counts of right reads stay level.
var schedule = struct {
	Quick stage
	Later []stage
	// SettlingPieces is how many pieces settle a perfect read outside repeats. It follows from judge.Model.
	SettlingPieces int32
	// CollectionPieces is how many pieces a read on a collection must have room for. Fewer are quicker, and prove less.
	CollectionPieces int32
	// ShortPiece is how many bases below the specific length the pieces of a very short read may be.
	// Each base less gives four times the chance rows.
	ShortPiece int
	// NoisyMismatches is the most that a read in a repeat may have and not be tiled.
	NoisyMismatches int
	// PartOverlap is how far past its stretch a part of a split read is sought. Parts may share some bases.
	PartOverlap int32
	// MostSampled bounds the rows that are located of a piece that never gets rare, whatever -k asks.
	MostSampled int
}{
	Quick: stage{name: "quick", few: 1, pieceRows: 6, anchors: 4},
	Later: []stage{
		{name: "frequent", few: 8, pieceRows: 16, rows: 32, below: judge.MaxMapQ, pairBelow: judge.MaxMapQ, anchors: 16},
		{name: "tiled", few: 4, pieceRows: 16, rows: 64, tiled: true, below: judge.MaxMapQ, pairBelow: judge.MaxMapQ, anchors: 16},
		{name: "more frequent", few: 64, pieceRows: 128, rows: 200, below: 30, pairBelow: 30, anchors: 32},
		{name: "sampled", rows: 64, sampled: true, below: 1, pairBelow: 30, anchors: 48},
	},
	SettlingPieces: 2, CollectionPieces: 4, ShortPiece: 3, NoisyMismatches: 3, PartOverlap: 8, MostSampled: 1024,
}
