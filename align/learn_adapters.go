package align

import (
	"bytes"
	"slices"

	"github.com/fmalign/fmalign/align/internal/adapter"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/seqio"
)

// learnAdapters returns the adapters that some reads show, or else those of the given library.
func (l *Learner) learnAdapters(reads []seqio.Read) Adapters {
	// A single read in a hundred must show one, since a named adapter is clipped where only a few bases speak for it.
	const leastShare = 100
	var queries dna.Queries
	counts, sequences := make([]int, len(kits)), make([]adapter.Sequence, len(kits))
	for i, kit := range kits {
		sequences[i] = adapter.New(kit.Adapters[0])
	}
	templates, pairs := 0, 0
	var tails []readThrough
	for template := range seqio.Templates(reads) {
		first, last := template[0].Seq, template[len(template)-1].Seq
		if max(len(first), len(last)) >= LongRead {
			continue
		}
		queries.Reset(2, len(first)+len(last))
		queries.AddRead(first)
		templates, pairs = templates+1, pairs+len(template)-1
		kit := slices.IndexFunc(sequences, func(s adapter.Sequence) bool { return s.Start(queries.Forward(0), adapter.Certain) < len(first) })
		if kit >= 0 {
			counts[kit]++
		} else if len(template) == 2 {
			queries.AddRead(last)
			tails = appendReadThrough(tails, template, &queries)
		}
	}
	most := slices.Max(counts)
	commonest := kits[slices.Index(counts, most)].Adapters
	if own, support := consensusOf(tails); support > most {
		return own
	}
	switch singles := templates - pairs; {
	case most == 0, singles > pairs && leastShare*most < templates:
		return l.given.Adapters
	case singles <= pairs && commonest == kits[0].Adapters: // pairs get these anyway
		return l.given.Adapters
	}
	return commonest
}

// A readThrough is a pair whose mates overlap wholly, and then go on.
type readThrough struct {
	// before is the last bases of the fragment.
	before string
	tails  [2][]byte
}

func appendReadThrough(found []readThrough, pair []seqio.Read, queries *dna.Queries) []readThrough {
	const probe = 10
	first, second := queries.Forward(0).Codes, queries.Forward(1).Codes
	if len(second) < probe {
		return found
	}
	// The second mate starts at the fragment's end.
	reversed := queries.Strands[dna.StrandOf(1, dna.Reverse)].Codes
	at := bytes.Index(first, reversed[len(reversed)-probe:])
	if end := at + probe; at >= probe && end+adapter.Certain <= min(len(first), len(second)) && adapter.Overlap(first, second, end) {
		found = append(found, readThrough{string(pair[0].Seq[at:end]), [2][]byte{pair[0].Seq[end:], pair[1].Seq[end:]}})
	}
	return found
}

// consensusOf returns the adapters that most of some pairs have, and how many those are, or 0. They must follow several
// different fragments: mates of one amplicon that were trimmed at their starts overhang each other with true bases.
func consensusOf(pairs []readThrough) (own Adapters, support int) {
	const leastFragments = 5
	for mate := range own {
		var letters []byte
		for at := range adapter.Compared {
			var counts [dna.Other + 1]int
			covering := 0
			for _, p := range pairs {
				if at < len(p.tails[mate]) {
					counts[dna.Code(p.tails[mate][at])]++
					covering++
				}
			}
			most := slices.Max(counts[:dna.Other])
			if most < leastFragments || 3*most < 2*covering {
				break
			}
			letters = append(letters, dna.Letters[slices.Index(counts[:], most)])
		}
		own[mate] = string(letters)
	}
	fragments := map[string]bool{}
	for _, p := range pairs {
		if len(own[0]) >= adapter.Certain && string(p.tails[0][:adapter.Certain]) == own[0][:adapter.Certain] {
			fragments[p.before], support = true, support+1
		}
	}
	if len(own[1]) < adapter.Certain || len(fragments) < max(leastFragments, min(support/10, 20)) {
		return own, 0
	}
	return own, support
}
