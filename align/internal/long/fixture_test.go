package long

import (
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

// The tests reach the package only through this file.

var usualScoring = hit.Scoring{Match: 1, Mismatch: 4, Unknown: 1, GapOpen: 6, GapExtend: 1, Clip: 5}

func queryOf(letters string) *dna.Query {
	var queries dna.Queries
	queries.Reset(1, len(letters))
	queries.AddRead([]byte(letters))
	return queries.Forward(0)
}

// alignInBand returns a band's path through the whole of both strings, and its best path from their starts to anywhere.
func alignInBand(query, text string, margin int, scoring hit.Scoring) (whole, extension hts.Cigar) {
	b := band{query: queryOf(query).Codes, text: queryOf(text).Codes}
	b.shape(len(query), len(text), margin)
	best, _ := b.fill(&scoring)
	whole = append(whole, b.trace(len(query), len(text), false)...)
	return whole, b.trace(best.row, best.column, true)
}

// A match is an anchor of matchLength bases.
type match struct {
	at, position, contig int
	reverse              bool
}

const matchLength, matchStride = 20, 100

// chainMatches returns the chains, best first.
func chainMatches(matches []match) (chains [][]match) {
	var anchors []Anchor
	for _, m := range matches {
		a := Anchor{At: int32(m.at), Position: m.position, Length: matchLength, Segment: int32(m.contig)}
		if m.reverse {
			a.Strand = dna.Reverse
		}
		anchors = append(anchors, a)
	}
	for _, c := range new(chainer).find(anchors, matchStride) {
		var members []match
		for _, a := range c.anchors {
			members = append(members, match{int(a.At), a.Position, int(a.Segment), a.Strand == dna.Reverse})
		}
		chains = append(chains, members)
	}
	return chains
}

// chainAlignerOn returns a chainAligner that has loaded a query and a text, and the point at which both start.
func chainAlignerOn(t *testing.T, query, text string) (*chainAligner, point) {
	t.Helper()
	x, err := index.Build(t.Context(), index.BuildOptions{}, seqio.Source{Name: "ref.fa", Reader: strings.NewReader(testgenome.FASTA(text))})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = x.Close() })
	reader := genome.NewReader((*genome.Handle)(x).Genome(), 0)
	p := &chainAligner{text: reader, scoring: usualScoring, query: queryOf(query), segment: &reader.Segments[0]}
	p.load(p.segment.Start, p.segment.End)
	return p, point{0, p.segment.Start}
}

func parsed(t *testing.T, cigar string) hts.Cigar {
	t.Helper()
	ops, err := hts.ParseCigar([]byte(cigar))
	if err != nil {
		t.Fatal(err)
	}
	return ops
}

func leftAligned(t *testing.T, query, text, cigar string) string {
	t.Helper()
	p, start := chainAlignerOn(t, query, text)
	return p.leftAlign(parsed(t, cigar), start).String()
}

// cutPath returns the stretches of the query that are kept of a path.
func cutPath(t *testing.T, query, text, cigar string, wholeRead bool) (stretches [][2]int) {
	t.Helper()
	p, start := chainAlignerOn(t, query, text)
	p.path, p.wholeRead = parsed(t, cigar), wholeRead
	for _, kept := range p.cut(start) {
		textBases, queryBases := kept.cigar.Lengths()
		if queryBases != kept.end.at-kept.start.at || textBases != kept.end.position-kept.start.position {
			t.Errorf("%v does not lead from %v to %v", kept.cigar, kept.start, kept.end)
		}
		stretches = append(stretches, [2]int{kept.start.at, kept.end.at})
	}
	return stretches
}
