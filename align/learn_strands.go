package align

import (
	"bytes"
	"errors"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/seqio"
)

// ErrConverted is what a [Learner] says of bisulfite reads on a plain index. Most would be lost, and the rest biased.
var ErrConverted = errors.New(`the reads are converted by bisulfite, and the index is plain: make one with "fmalign index --bisulfite"`)

// strandsByLetters guesses from its letters whether a read is converted: such a read has few C and many T, or few G and many A.
// The poly-G of an adapter dimer passes neither test.
func strandsByLetters(seq []byte) Strands {
	const ratio = 3
	count := func(letter byte) int { return bytes.Count(seq, []byte{letter}) }
	c, g := count('C'), count('G')
	switch {
	case ratio*(c+1) <= g && count('T') > g:
		return Directional
	case ratio*(g+1) <= c && count('A') > c:
		return PBAT
	}
	return NoStrands
}

// strandsShown returns the kind of strand that a read has come from, if it has enough converted bases to show that.
func (l *Learner) strandsShown(result *Result) Strands {
	const leastConverted = 3
	if !l.converted || len(result.Alignments) == 0 {
		return NoStrands
	}
	// A converted base is an edit that costs nothing.
	a, s := &result.Alignments[0], &l.options.Scoring
	switch lost := s.Match*(a.End-a.Start) - a.Score; {
	case a.Edits-lost/(s.Match+s.Mismatch) < leastConverted || a.MapQ < sureMapQ:
		return NoStrands
	case a.Conversion == CToT == (a.Flags&hts.Reverse == 0):
		return Directional
	}
	return PBAT
}

// strandsOf judges a library by how many reads show each kind of strand. In doubt it takes both, which loses no read.
func strandsOf(directional, pbat int) Strands {
	const strayShare = 50 // up to one read in so many is of the other kind in any library
	switch sum := directional + pbat; {
	case sum < leastEvidence:
		return NonDirectional
	case pbat*strayShare <= sum:
		return Directional
	case directional*strayShare <= sum:
		return PBAT
	}
	return NonDirectional
}

// looksConverted says whether some reads, already without their adapters, are converted although the reference is not.
// Their letters only raise the suspicion, since a small RNA or a telomere can look the same.
// The proof is that reads fit the reference if a C may be read as T, and not otherwise.
func (l *Learner) looksConverted(reads []seqio.Read) bool {
	const suspectShare, mostSuspects, comparedBases, leastProofs, leastMatched = 4, 1000, 150, 3, 18
	var suspects []seqio.Read
	sampled := 0
	for _, read := range reads {
		if len(read.Seq) < leastMatched { // a dimer says nothing either way
			continue
		}
		sampled++
		if seq := read.Seq[:min(len(read.Seq), comparedBases)]; strandsByLetters(seq) != NoStrands {
			suspects = append(suspects, seqio.Read{Name: read.Name, Seq: seq})
		}
	}
	if len(suspects) < leastProofs || suspectShare*len(suspects) < sampled {
		return false
	}
	options := DefaultOptions()
	options.MinScore = leastMatched     // a converted read matches only between its converted bases
	aligner, _ := New(l.index, options) // the options are valid
	converted, plain := 0, 0
	for i, result := range aligner.Align(suspects[:min(len(suspects), mostSuspects)]) {
		if len(result.Alignments) == 0 {
			continue
		}
		switch changed, kept, fits := l.compareWhole(suspects[i].Seq, &result.Alignments[0]); {
		case fits && changed >= 4 && changed > kept:
			converted++
		case fits && changed < kept:
			plain++
		}
	}
	return converted >= leastProofs && converted > plain
}

// compareWhole lays a whole suspect read on the diagonal of an alignment. It counts the reference's bases that it shows converted,
// and those that could be but are not. fits says that it has few other mismatches.
func (l *Learner) compareWhole(seq []byte, a *Alignment) (changed, kept int, fits bool) {
	const mismatchShare = 12
	start := a.Start
	if a.Cigar[0].Type() == hts.CigarSoftClipped {
		start -= a.Cigar[0].Len()
	}
	text, err := l.index.Extract(nil, a.Contig, start, start+len(seq))
	if err != nil { // it hangs over the contig's end
		return 0, 0, false
	}
	if a.Flags&hts.Reverse != 0 {
		reverseComplement(text)
	}
	from, to, mismatches := byte('C'), byte('T'), 0
	if strandsByLetters(seq) == PBAT {
		from, to = 'G', 'A'
	}
	for i, letter := range seq {
		switch {
		case text[i] == from && letter == to:
			changed++
		case text[i] != letter:
			mismatches++
		case letter == from:
			kept++
		}
	}
	return changed, kept, mismatchShare*mismatches <= len(seq)
}
