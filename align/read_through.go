package align

import (
	"bytes"
	"slices"

	"github.com/fmalign/fmalign/align/internal/adapter"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/seqio"
)

// A readThrough is a pair whose mates overlap to the end of their fragment, past which at least one goes on.
type readThrough struct {
	// before is the last bases of the overlap.
	before string
	tails  [2][]byte
}

// readThroughOf looks at a template whose reads are the queries, and have lost so many bases at their starts.
func readThroughOf(template []seqio.Read, queries *dna.Queries, trimmed int) (r readThrough, ok bool) {
	const probe = 10
	longer := longerMate(template)
	if len(template) == 1 || len(template[1-longer].Seq) < probe {
		return r, false
	}
	// The other mate starts where the overlap ends in the longer one.
	long, reversed := queries.Forward(longer).Codes, queries.Strands[dna.StrandOf(1-longer, dna.Reverse)].Codes
	at := bytes.Index(long, reversed[len(reversed)-probe:])
	end := at + probe
	if at < probe || end+trimmed+adapter.Certain > len(long) || !adapter.Overlap(long, queries.Forward(1-longer).Codes, end) {
		return r, false
	}
	r.before = string(template[longer].Seq[at:end])
	for mate := range template {
		r.tails[mate] = template[mate].Seq[min(end+trimmed, len(template[mate].Seq)):]
	}
	return r, true
}

// leastFragments is how many must agree on an adapter.
const leastFragments = 5

func mostAgree(pairs []readThrough) bool {
	_, support := consensusOf(pairs)
	return 2*support > len(pairs)
}

// consensusOf returns the adapters that most of some pairs have, and how many those are, or 0. They must follow several
// different fragments: mates of one amplicon that were trimmed at their starts overhang each other with true bases.
func consensusOf(pairs []readThrough) (own Adapters, support int) {
	own = Adapters{consensusOfMate(pairs, 0), consensusOfMate(pairs, 1)}
	known := slices.IndexFunc(own[:], func(letters string) bool { return len(letters) >= adapter.Certain })
	if known < 0 {
		return own, 0
	}
	if len(own[1-known]) < adapter.Certain { // that mate is too short to show its own, and the overlap will clip it
		own[1-known] = own[known]
	}
	fragments := map[string]bool{}
	for _, p := range pairs {
		if bytes.HasPrefix(p.tails[known], []byte(own[known][:adapter.Certain])) {
			fragments[p.before], support = true, support+1
		}
	}
	if len(fragments) < max(leastFragments, min(support/10, 20)) {
		return own, 0
	}
	return own, support
}

// consensusOfMate returns the bases with which most tails of one mate start.
func consensusOfMate(pairs []readThrough, mate int) string {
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
	return string(letters)
}
