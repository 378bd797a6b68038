package align

import (
	"iter"
	"math/bits"

	hts "github.com/biogo/hts/sam"
)

// A Result is what was found for one read.
type Result struct {
	// Alignments is empty for an unmapped read. Otherwise the primary comes
	// first, then the other parts of a split read, then the secondary hits,
	// best first.
	Alignments []Alignment
	// Radius is the proved radius: every whole-read alignment with at most this
	// many edits (or, in the mode Mismatches, mismatches) was examined. It is -1
	// when nothing was proved.
	Radius int
	// Bound, in the modes Local and EndToEnd, is a score that no alignment exceeds which the
	// search did not examine. Such a score is an Alignment's, less the cost of its clips.
	Bound int
	// Proved says that the primary's score reaches Bound, so that nothing better was missed.
	// In the modes Mismatches and Edits that holds for every mapped read.
	Proved bool
	// Genomes, for a mapped read on a collection, holds those that have the read, or the pair that it lies in, equally well.
	Genomes GenomeSet
	// Origin, with [Options.KeepOrigin], is what Alignments would be without [Options.Onto]. Its contigs count from the index's first.
	Origin []Alignment
	// TooManyHits says that the read is unmapped because of Options.MaxHits.
	TooManyHits bool
	// Pairing, Filter and Multiple are for the rules of [Bowtie2]. Multiple says that a concordant pair, or else the read, has
	// more than one valid alignment. The mates of a concordant pair have as many Alignments, and those of one rank go together.
	Pairing  Pairing
	Filter   Filter
	Multiple bool
	// Adapter counts the read's last bases if they are adapter, and PolyG if they are a tail of G. Such bases are not searched.
	// Every alignment clips them at no cost, and Radius and Bound speak of the bases before them.
	Adapter, PolyG int
	// Err says that the read is past a limit, such as [LongestConverted], and was not aligned. Package sam refuses such a Result.
	Err error
}

// A Conversion is what bisulfite has done to a read, as that lies on the reference's forward strand.
type Conversion uint8

// After CToT a read's T may stand for a C of the reference, and after GToA its A for a G.
const (
	Unconverted Conversion = iota
	CToT
	GToA
)

// An Alignment places a read, or a part of it, on the reference.
type Alignment struct {
	// Contig counts from 0 in the order of the index's contigs or, with [Options.Onto], of that genome's.
	Contig int
	// Start and End bound the aligned reference bases: 0-based, End excluded.
	Start, End int
	// Flags holds those of Reverse, Secondary, Supplementary and ProperPair that apply.
	Flags hts.Flags
	// Conversion is Unconverted except on a bisulfite index. Score then takes a converted base for a match; Edits and MD do not.
	Conversion Conversion
	// MapQ is the mapping quality, from 0 to 60. Under the rules of [Bowtie2] it has that program's scale, in which 255 is for none.
	MapQ int
	// Score is the alignment's score, with no penalty for clips.
	Score int
	// RivalScore is the score of the best other place seen for the same part
	// of the read. It has a meaning only if HasRival is set.
	RivalScore int
	HasRival   bool
	// AltScore, under the rules of [BWA], is the score of a better hit on an ALT contig for the same part of the read, or 0.
	AltScore int
	// Edits counts mismatches, inserted bases and deleted bases.
	Edits int
	// Cigar runs along the forward strand and uses only M, I, D and S.
	Cigar hts.Cigar
	// MD is the value of SAM's MD tag.
	MD []byte
	// Mate is, for a paired read, the index among its mate's Alignments of the
	// one that this one goes with.
	Mate int
	// Alternatives are the other places that were seen for the same part of the read, best
	// first, with over 80% of its score. [Options.Alternatives] asks for them.
	Alternatives []Alignment
}

// A GenomeSet is some genomes of a collection, by their places in the index's list: genome g is bit g%64 of word g/64.
type GenomeSet []uint64

// Len returns how many genomes the set has.
func (s GenomeSet) Len() (count int) {
	for _, word := range s {
		count += bits.OnesCount64(word)
	}
	return count
}

// All yields the genomes in order.
func (s GenomeSet) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(64*i + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}
