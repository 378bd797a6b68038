// Package adapter finds where a read passes the end of its fragment, before any of it is searched.
//
// Two short probes of the adapter are laid on all of a read's positions at once, by its bit planes. The read's end matches anything,
// so a tail of one base is a candidate too. A candidate counts if it matches long enough to be no chance, or if the mates
// have the same one and are each other's reverse complement before it.
package adapter

import (
	"bytes"
	"math/bits"

	"github.com/fmalign/fmalign/internal/dna"
)

const (
	// Compared is how many of an adapter's bases are used.
	Compared = 20
	// Shortest is the fewest bases that an adapter must have.
	Shortest = 8
	// Certain is the length from which a match by itself is no chance.
	Certain = 12

	probeBases = 7
	// stride is how many positions a word of the read serves, beside the bases under both probes.
	stride = 64 - 2*probeBases
)

// A Sequence is the start of an adapter, as a read shows it.
type Sequence struct {
	codes  [Compared]byte
	length int
}

// New returns the Sequence of at least Shortest plain letters.
func New(letters string) (s Sequence) {
	s.length = min(len(letters), Compared)
	for i := range s.length {
		s.codes[i] = dna.Code(letters[i]) & 3
	}
	return s
}

// candidates marks the positions, from first on, at which either probe matches. The second must lie within the read.
func (s *Sequence) candidates(q *dna.Query, first int) uint64 {
	if first >= q.Len() {
		return 0
	}
	var p dna.Accepts
	own, beyond := &q.Accepts[first>>6], ^dna.Span(0, q.Len()-first)
	next := &q.Accepts[min(first>>6+1, len(q.Accepts)-1)] // past the last word, all is beyond
	for code := range p {
		p[code] = dna.Join(own[code], next[code], uint(first)) | beyond
	}
	c := &s.codes
	found := p[c[0]&3] & (p[c[1]&3] >> 1) & (p[c[2]&3] >> 2) & (p[c[3]&3] >> 3) & (p[c[4]&3] >> 4) & (p[c[5]&3] >> 5) & (p[c[6]&3] >> 6)
	second := p[c[7]&3] & (p[c[8]&3] >> 1) & (p[c[9]&3] >> 2) & (p[c[10]&3] >> 3) &
		(p[c[11]&3] >> 4) & (p[c[12]&3] >> 5) & (p[c[13]&3] >> 6)
	return (found | second&^(beyond>>(probeBases-1))>>probeBases) &^ beyond & (1<<stride - 1)
}

// A match compares a read, from some position on, with an adapter.
type match struct {
	bases, mismatches int
}

func (s *Sequence) matchAt(q *dna.Query, at int) (m match) {
	tail := q.Codes[min(at, q.Len()):]
	m.bases = min(len(tail), s.length)
	for i, code := range tail[:m.bases] {
		if code != s.codes[i] {
			m.mismatches++
		}
	}
	return m
}

// holds says that a match has so many bases, or is the whole of a shorter adapter, with a mismatch in ten at most.
func (m match) holds(s *Sequence, least int) bool {
	return m.bases >= min(least, s.length) && 10*m.mismatches <= m.bases
}

// Start returns where the adapter starts in a single read, or else its length. At the read's end, so many bases of it are enough.
func (s *Sequence) Start(q *dna.Query, least int) int {
	for first := 0; first < q.Len(); first += stride {
		for marks := s.candidates(q, first); marks != 0; marks &= marks - 1 {
			if at := first + bits.TrailingZeros64(marks); s.matchAt(q, at).holds(s, least) {
				return at
			}
		}
	}
	return q.Len()
}

// StartsBefore says whether the adapter starts within so many bases that a read has lost at its start, as that of a dimer does.
func (s *Sequence) StartsBefore(q *dna.Query, trimmed int) bool {
	for lost := 1; lost <= min(trimmed, s.length-Certain); lost++ {
		if bytes.HasPrefix(q.Codes, s.codes[lost:s.length]) {
			return true
		}
	}
	return false
}

// Starts returns where the adapter starts in each of two mates, or else its length.
// If both have lost some bases at their starts, their overlap ends so many before the adapters.
func Starts(adapters *[2]Sequence, a, b *dna.Query, trimmed int) [2]int {
	starts := [2]int{a.Len(), b.Len()}
	for first := 0; first < max(a.Len(), b.Len()); first += stride {
		for marks := adapters[0].candidates(a, first) | adapters[1].candidates(b, first); marks != 0; marks &= marks - 1 {
			at := first + bits.TrailingZeros64(marks)
			matches := [2]match{adapters[0].matchAt(a, at), adapters[1].matchAt(b, at)}
			certain := false
			for mate, m := range matches {
				if m.holds(&adapters[mate], Certain) {
					starts[mate], certain = min(starts[mate], at), true
				}
			}
			// The tails together may be much noisier, if the overlap speaks for them.
			tails, mismatches := matches[0].bases+matches[1].bases, matches[0].mismatches+matches[1].mismatches
			alike := 4*mismatches <= tails
			shared := max(at-trimmed, 0)
			overlap := min(shared, a.Len()) + min(shared, b.Len()) - shared
			if (alike && overlap+tails >= Compared || certain && overlap >= Compared) && Overlap(a.Codes, b.Codes, shared) {
				return [2]int{min(at, starts[0]), min(at, starts[1])}
			}
		}
	}
	return starts
}

// Overlap says whether two mates are readings of one fragment of some length, with a mismatch in five at most where both cover it.
func Overlap(a, b []byte, fragment int) bool {
	first, end, mismatches := max(fragment-len(b), 0), min(fragment, len(a)), 0
	for i := first; i < end; i++ {
		if a[i]+b[fragment-1-i] != 3 {
			mismatches++
			if 5*mismatches > min(end-first, i-first+30) { // unrelated mates fail early
				return false
			}
		}
	}
	return true
}

// TailOfG returns how many of a read's last bases are a run of G, with few others among them. A sequencer
// with two dyes reads G where it has no signal. It returns 0 for a run that is short enough to be chance.
func TailOfG(seq []byte) (tail int) {
	const otherCost = 7
	score, best := 0, 0
	for length := 1; length <= len(seq) && score > best-3*otherCost; length++ {
		if seq[len(seq)-length] != 'G' {
			score -= otherCost
			continue
		}
		score++
		if score > best {
			best, tail = score, length
		}
	}
	if best < Certain {
		return 0
	}
	return tail
}
