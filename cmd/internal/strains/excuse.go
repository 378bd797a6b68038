package strains

import "github.com/fmalign/fmalign/internal/dna"

// excuse adds to o.excused the genomes that would hold the template as well as its holders do, but for bases that either does not know.
func (o *Observer) excuse() {
	clear(o.tried)
	length := len(o.read)
	for _, m := range o.markers {
		for _, spot := range o.nearUnknown[m.hash] {
			start, flipped := spot.start-(m.start-o.start), spot.flipped != m.flipped
			if flipped {
				start = spot.start + markerBases - (o.start + length - m.start)
			}
			if start < spot.end && start+length > spot.first {
				o.try(place{spot.segment, start, flipped})
			}
		}
	}
	if o.called(o.segment, o.start, o.start+length) == length {
		return
	}
	// An N costs less than a mismatch, so the holders may owe their place to it.
	for _, at := range []int{o.start, o.start + length/2, o.start + length - 1} {
		source := o.text.Phrases.SourceOf(at)
		o.text.EachCopy(source, source, 0, 0, func(segment, start int) bool {
			o.try(place{segment: segment, start: start - (at - o.start)})
			return true
		})
	}
}

// A place is where a template would lie in another genome.
type place struct {
	segment, start int
	flipped        bool
}

// try excuses the genome of a place if the template has no more mismatches there than at home, where both are called.
func (o *Observer) try(at place) {
	const hopeless = 16
	g, length := int(o.text.GenomeOf[at.segment]), len(o.read)
	if o.holders.has(g) || o.excused.has(g) || o.tried[g] == at {
		return
	}
	o.tried[g] = at
	o.other = o.reader.Window(o.other, &o.text.Segments[at.segment], at.start, length)
	excess := 0
	for i := 0; i < length && excess < hopeless; i++ {
		theirs := dna.CodeAt(o.other, i)
		if at.flipped {
			theirs = complement(dna.CodeAt(o.other, length-1-i))
		}
		switch base, ours := o.read[i], dna.CodeAt(o.home, i); {
		case ours == theirs || ours == dna.Other || theirs == dna.Other || base == dna.Other:
		case base == ours:
			excess++
		case base == theirs:
			excess--
		}
	}
	if excess <= 0 {
		o.excused.add(g)
	}
}

func complement(code byte) byte {
	if code == dna.Other {
		return code
	}
	return 3 - code
}
