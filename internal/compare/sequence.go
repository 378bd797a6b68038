// Package compare compares whole sequences with an index: their maximal exact matches, and how unique each K-mer is.
//
// Every match of N bases holds a whole K-mer that starts at a multiple of N-K+1 in the query, so only those
// are looked up, on both strands. Each occurrence is extended both ways, and kept if that K-mer is the match's
// first (matches.go). Matches then come in the order of their starts, which lets the filters stream (filters.go).
// Where covered matches are not needed, those in repeats come from sorted suffixes instead (crowd.go). An r-index finds
// super-maximal matches by itself (smem.go).
//
// Neighbouring K-mers share most of their bases, so mappability searches once for the part that a block of
// them shares, and slides along each place that it finds (mappability.go). Where the places are many, it adds up rows (rows.go).
package compare

import (
	"math/bits"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
)

// A Sequence is a query, as bit planes.
type Sequence struct {
	Name   string
	Length int
	// Offset and Whole place it in a longer sequence: it may be one segment of a contig.
	Offset, Whole int
	// start is its position in the text, if it is part of the reference.
	start int
	// number is its place among the queries.
	number  int
	strands [2][]dna.Word
}

// Append adds letters, of which only A, C, G and T match anything.
func (s *Sequence) Append(letters []byte) {
	words := s.strands[dna.Forward]
	for _, letter := range letters {
		if s.Length&63 == 0 {
			words = append(words, dna.Word{})
		}
		code, word, bit := uint64(dna.Code(letter)), &words[len(words)-1], s.Length&63
		if letter == 'U' {
			code = uint64(dna.Code('T'))
		}
		word.Low, word.High, word.Void = word.Low|code&1<<bit, word.High|code>>1&1<<bit, word.Void|code>>2<<bit
		s.Length++
	}
	s.strands[dna.Forward], s.Whole = words, s.Length
}

// SegmentOf returns a segment of the reference as a query.
func SegmentOf(text *genome.Reader, number int) *Sequence {
	segment := &text.Segments[number]
	contig, length := &text.Contigs[segment.Contig], segment.End-segment.Start
	s := &Sequence{Name: contig.Name, Length: length, Offset: int(segment.Offset), Whole: contig.Length, start: segment.Start}
	var window []dna.Word
	for done := 0; done < length; done += 1 << 16 {
		text.Want(segment.Start+done, segment.Start+done+1<<16)
		window = text.Window(window, segment, segment.Start+done, min(length-done, 1<<16))
		s.strands[dna.Forward] = append(s.strands[dna.Forward], window...)
	}
	return s
}

// complete makes the reverse complement.
func (s *Sequence) complete() {
	forward, reverse := s.strands[dna.Forward], make([]dna.Word, dna.WordsFor(s.Length))
	for i := range reverse {
		w := wordBefore(forward, s.Length-64*i)
		reverse[i] = dna.Word{Low: ^bits.Reverse64(w.Low), High: ^bits.Reverse64(w.High), Void: bits.Reverse64(w.Void)}
	}
	s.strands[dna.Reverse] = reverse
}

// wordBefore returns the 64 bases before end. Those before the start are void.
func wordBefore(words []dna.Word, end int) dna.Word {
	if end >= 64 {
		return dna.WordAt(words, end-64)
	}
	w, shift := words[0], uint(64-end)
	return dna.Word{Low: w.Low << shift, High: w.High << shift, Void: w.Void<<shift | (1<<shift - 1)}
}

func differences(a, b dna.Word) uint64 { return (a.Low ^ b.Low) | (a.High ^ b.High) | a.Void | b.Void }

// An extender measures how far a query and the text agree.
type extender struct {
	text   *genome.Reader
	window []dna.Word
}

// after counts the bases that agree from a position of each on, up to most.
func (e *extender) after(query []dna.Word, at int, segment *genome.Segment, position, most int) int {
	most = min(most, segment.End-position)
	for count, step := 0, 64; count < most; step = min(4*step, 4096) {
		e.text.Want(position+count, position+count+min(step, most-count))
		e.window = e.text.Window(e.window, segment, position+count, min(step, most-count))
		for _, word := range e.window {
			if different := differences(word, dna.WordAt(query, at+count)); different != 0 {
				return min(count+bits.TrailingZeros64(different), most)
			}
			count += 64
		}
	}
	return most
}

// before mirrors after.
func (e *extender) before(query []dna.Word, at int, segment *genome.Segment, position, most int) int {
	most = min(most, position-segment.Start)
	for count := 0; count < most; count += 64 {
		e.window = e.text.Window(e.window, segment, position-count-64, 64)
		if different := differences(e.window[0], wordBefore(query, at-count)); different != 0 {
			return min(count+bits.LeadingZeros64(different), most)
		}
	}
	return most
}
