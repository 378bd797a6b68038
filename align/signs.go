package align

import (
	"bytes"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/adapter"
	"github.com/fmalign/fmalign/seqio"
)

// A Sign is what one aligned read or pair says of its library.
type Sign int8

const (
	// Silent is the Sign of one that is not placed well enough to tell.
	Silent Sign = iota
	// Fits is that of one that is as its library describes.
	Fits
	// Misfits is that of one that is not. A few do so in any library.
	Misfits
)

// SignOf judges the insert and the strands of a single read or pair that was aligned as one of a library.
// It is safe for concurrent use.
func (l *Learner) SignOf(library *Library, template []seqio.Read, results []Result) Sign {
	if l.converted && library.Strands != NonDirectional && !l.alignsWell(&template[0], &results[0]) {
		if lacks := strandsByLetters(template[0].Seq); lacks != NoStrands && lacks != library.Strands {
			return Misfits
		}
	}
	unmodelled := library.Insert.Max == 0
	if len(template) == 1 || unmodelled && l.given.Given&InsertTrait != 0 {
		if l.converted && len(results[0].Alignments) > 0 {
			return Fits
		}
		return Silent
	}
	switch _, ok := measure(results[0].Alignments, results[1].Alignments, library.Orientation); {
	case !ok:
		return Silent
	case unmodelled || results[0].Alignments[0].Flags&hts.ProperPair == 0:
		return Misfits
	}
	return Fits
}

// AdapterSignOf is SignOf for the library's adapters, of which only a read that passes the end of its fragment tells.
// Relearn can always change those, or else warns.
func (l *Learner) AdapterSignOf(library *Library, template []seqio.Read, results []Result) Sign {
	sign := Silent
	for i := range template {
		result := &results[i]
		if len(result.Alignments) == 0 {
			if l.searchesUnmapped(library, &template[i]) && holdsKit(result.searched(&template[i])) {
				return Misfits
			}
			continue
		}
		if result.Adapter >= adapter.Certain {
			sign = Fits
		}
		_, clipped := result.Alignments[0].clips()
		clipped -= result.Adapter + result.PolyG
		if clipped < adapter.Certain || l.options.adapters(library) == NoAdapters {
			continue
		}
		seq := result.searched(&template[i])
		if holdsKit(seq[max(len(seq)-clipped-adapter.Shortest, 0):]) || // its first bases may have aligned by chance
			len(template) == 2 && result.Adapter == 0 && endsWithFragment(&result.Alignments[0], results[1-i].Alignments) {
			return Misfits
		}
	}
	return sign
}

// searchesUnmapped says whether an adapter may be why a read is unmapped: where clips are forbidden, or in a small RNA.
// Other unmapped reads are foreign, and may be too many to search.
func (l *Learner) searchesUnmapped(library *Library, read *seqio.Read) bool {
	const longestSmallRNARead = 76
	if l.options.Mode != Local {
		return l.options.adapters(library) != NoAdapters
	}
	return len(read.Seq) <= longestSmallRNARead && library.Adapters.named()
}

// holdsKit says whether some bases hold the start of a common adapter.
func holdsKit(seq []byte) bool {
	for _, kit := range kits {
		for _, letters := range kit.Adapters {
			if bytes.Contains(seq, []byte(letters[:adapter.Certain])) {
				return true
			}
		}
	}
	return false
}

// endsWithFragment says whether an alignment reaches the first base of its mate.
func endsWithFragment(own *Alignment, mates []Alignment) bool {
	if len(mates) == 0 || own.Flags&hts.ProperPair == 0 || (own.Flags^mates[0].Flags)&hts.Reverse == 0 {
		return false
	}
	switch head, _ := mates[0].clips(); {
	case head > 0: // both may be cut at a breakpoint
		return false
	case own.Flags&hts.Reverse != 0:
		return own.Start <= mates[0].Start
	}
	return own.End >= mates[0].End
}

// clips returns how many of a read's first and last bases, as it was sequenced, an alignment leaves out.
func (a *Alignment) clips() (head, tail int) {
	if first := a.Cigar[0]; first.Type() == hts.CigarSoftClipped {
		head = first.Len()
	}
	if last := a.Cigar[len(a.Cigar)-1]; last.Type() == hts.CigarSoftClipped {
		tail = last.Len()
	}
	if a.Flags&hts.Reverse != 0 {
		return tail, head
	}
	return head, tail
}

func (l *Learner) alignsWell(read *seqio.Read, result *Result) bool {
	return len(result.Alignments) > 0 && 10*result.Alignments[0].Score >= 8*l.options.Scoring.Match*len(result.searched(read))
}
