package sam

import (
	"bytes"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/sam/internal/letters"
)

// A DifferenceForm is a way to write the tag cs, which spells how a read differs from the reference.
type DifferenceForm int

// ShortDifferences give the length of each matching stretch, and LongDifferences its bases.
const (
	NoDifferences DifferenceForm = iota
	ShortDifferences
	LongDifferences
)

// A step is a run of matches, one mismatch or one gap, with its bases on the forward strand. Matches have only those of the read.
type step struct {
	kind            hts.CigarOpType
	read, reference []byte
}

// A path holds the steps of one alignment.
type path struct {
	steps    []step
	reversed []byte
}

// trace follows a mapped record's CIGAR and MD. It touches only the aligned bases, since a contig may have thousands of parts.
func (p *path) trace(r *record) {
	head, cigar, tail := splitClips(r.hit.Cigar)
	seq, md := r.read.Seq, r.hit.MD
	if r.reversed() {
		p.reversed = letters.AppendReverseComplement(p.reversed[:0], seq[tail:len(seq)-head])
		seq = p.reversed
	} else {
		seq = seq[head:]
	}
	p.steps = p.steps[:0]
	add := func(kind hts.CigarOpType, inRead, inReference int) {
		p.steps = append(p.steps, step{kind, seq[:inRead], md[:inReference]})
		seq, md = seq[inRead:], md[inReference:]
	}
	matches := 0 // that md has promised, and no step has yet
	for _, op := range cigar {
		for left := op.Len(); left > 0; {
			for ; len(md) > 0 && isDigit(md[0]); md = md[1:] {
				matches = 10*matches + int(md[0]-'0')
			}
			taken := left
			switch {
			case op.Type() == hts.CigarInsertion:
				add(hts.CigarInsertion, taken, 0)
			case op.Type() == hts.CigarDeletion:
				md = bytes.TrimPrefix(md, []byte{'^'})
				add(hts.CigarDeletion, 0, taken)
			case matches > 0:
				taken = min(matches, left)
				matches -= taken
				add(hts.CigarEqual, taken, 0)
			default:
				taken = 1
				add(hts.CigarMismatch, 1, 1)
			}
			left -= taken
		}
	}
}

// appendDifferences appends the tag cs.
func (f tagFormat) appendDifferences(b []byte, steps []step, form DifferenceForm) []byte {
	b = f.beginString(b, tagCs)
	for i := range steps {
		switch s := &steps[i]; {
		case s.kind == hts.CigarMismatch:
			b = append(b, '*', lowerBase(s.reference[0]), lowerBase(s.read[0]))
		case s.kind == hts.CigarInsertion:
			b = appendLowerBases(append(b, '+'), s.read)
		case s.kind == hts.CigarDeletion:
			b = appendLowerBases(append(b, '-'), s.reference)
		case form == LongDifferences:
			b = append(append(b, '='), s.read...)
		default:
			b = appendInt(append(b, ':'), len(s.read))
		}
	}
	return f.endString(b)
}

// lowerBase gives n for every ambiguous letter, as cs has no others.
func lowerBase(letter byte) byte {
	switch lower := letter | ('a' - 'A'); lower {
	case 'a', 'c', 'g', 't':
		return lower
	}
	return 'n'
}

func appendLowerBases(b, bases []byte) []byte {
	for _, letter := range bases {
		b = append(b, lowerBase(letter))
	}
	return b
}
