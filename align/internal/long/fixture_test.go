package long

import "github.com/fmalign/fmalign/internal/dna"

// A match is an anchor of matchLength bases.
type match struct {
	at, position, contig int
	reverse              bool
}

const matchLength, matchStride = 20, 100

// chainMatches returns the anchors that guide each chain, best first.
func chainMatches(matches []match) (chains [][]match) {
	var anchors []Anchor
	for _, m := range matches {
		a := Anchor{At: int32(m.at), Position: m.position, Length: matchLength, Segment: int32(m.contig)}
		if m.reverse {
			a.Strand = dna.Reverse
		}
		anchors = append(anchors, a)
	}
	ch := chainer{longestGap: limits.LongestGap}
	for _, c := range ch.find(anchors) {
		var members []match
		for _, a := range untangle(nil, c.anchors) {
			members = append(members, match{int(a.At), a.Position, int(a.Segment), a.Strand == dna.Reverse})
		}
		chains = append(chains, members)
	}
	return chains
}
