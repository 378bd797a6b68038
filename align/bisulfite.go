package align

import (
	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/seqio"
)

// A Conversion is what bisulfite has done to a read, as that lies on the reference's forward strand.
type Conversion uint8

// After CToT a read's T may stand for a C of the reference, and after GToA its A for a G.
const (
	Unconverted Conversion = iota
	CToT
	GToA
)

// LongestConverted is the longest read that a bisulfite index serves. A longer one may take memory out of proportion.
const LongestConverted = 10_000

// bisulfite is the engine for a bisulfite index: the usual one, on queries that match by another rule.
type bisulfite struct {
	*adaptive
	// other holds the results for the other way round, in a library that is not directional.
	other []Result
}

func (e *bisulfite) align(reads []seqio.Read, queries *dna.Queries, results []Result, t *tracer) {
	e.alignAs(dna.CToT, reads, queries, results, t)
	if !e.options.NonDirectional {
		return
	}
	e.other = mem.Resize(e.other, len(reads))
	clear(e.other)
	load(queries, reads)
	e.alignAs(dna.GToA, reads, queries, e.other, t)
	for i := 0; i < len(reads); i++ {
		first := i
		if startsPair(reads, i) && !e.options.NoPairing {
			i++
		}
		e.keepBetter(results[first:i+1], e.other[first:i+1])
	}
}

// alignAs aligns reads of which the first mates, and single ones, were sequenced with one conversion, and second mates with the other.
func (e *bisulfite) alignAs(first dna.Conversion, reads []seqio.Read, queries *dna.Queries, results []Result, t *tracer) {
	for i := range reads {
		conversion := first
		if reads[i].Mate == 2 && e.options.Orientation != FF {
			conversion = first.Opposite()
		}
		tracks := dna.TracksOf(i)
		queries.Strands[tracks[dna.Forward]].Convert(conversion)
		queries.Strands[tracks[dna.Reverse]].Convert(conversion.Opposite())
	}
	e.adaptive.align(reads, queries, results, t)
}

// keepBetter leaves in kept the better of two results for a template, with the other as a rival.
func (e *bisulfite) keepBetter(kept, other []Result) {
	lead := 0
	for i := range kept {
		lead += e.merit(&kept[i]) - e.merit(&other[i])
	}
	for i := range kept {
		if lead < 0 {
			kept[i], other[i] = other[i], kept[i]
		}
		r, loser := &kept[i], &other[i]
		r.Radius, r.Bound = min(r.Radius, loser.Radius), max(r.Bound, loser.Bound)
		if len(r.Alignments) == 0 {
			continue
		}
		a := &r.Alignments[0]
		r.Proved = e.netOf(a) >= r.Bound
		if len(loser.Alignments) == 0 {
			continue
		}
		if b := &loser.Alignments[0]; b.Contig != a.Contig || b.Start >= a.End || b.End <= a.Start {
			if a.MapQ = min(a.MapQ, e.judge.MapQOfLead(max(lead, -lead))); !a.HasRival || b.Score > a.RivalScore {
				a.HasRival, a.RivalScore = true, b.Score
			}
		}
	}
}

func (e *bisulfite) merit(r *Result) int {
	if len(r.Alignments) == 0 {
		return 0
	}
	return e.netOf(&r.Alignments[0])
}

func (e *bisulfite) netOf(a *Alignment) int {
	net := a.Score
	for _, op := range a.Cigar {
		if op.Type() == hts.CigarSoftClipped {
			net -= e.options.Scoring.Clip
		}
	}
	return net
}
