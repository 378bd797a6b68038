package align

import (
	"fmt"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/seqio"
)

const (
	// LongRead is the length from which the modes Local and EndToEnd take a read for a long accurate one, or a contig.
	LongRead = 1000
	// LongestConverted is the longest read that a bisulfite index serves. A longer one would take memory out of proportion.
	LongestConverted = 10_000
	// longestRead is the longest operation of a CIGAR, plus one.
	longestRead = 1 << 28
	// groupBases keeps a group of long reads in the cache too.
	groupBases = 1 << 19
)

// A group is the reads that the engines take together, in the forms in which they are sought.
type group struct {
	options   *Options
	converted bool

	// queries has each read, and after them each again if it is sought under both conversions.
	queries   dna.Queries
	reads     []judge.Read
	templates []judge.Template
	sets      []hit.Set
	strands   mem.Pool[judge.Strand]
}

// admit starts a group with about so many of the first reads. One that is too long gets its result at once, and takes part as if it were empty.
func (g *group) admit(reads []seqio.Read, size int, results []Result) {
	count, bases := 0, 0
	for ; count < len(reads) && (count < size && bases < groupBases || startsPair(reads, count-1)); count++ {
		if err := g.check(&reads[count]); err != nil {
			results[count].Err = err
		} else {
			bases += len(reads[count].Seq)
		}
	}
	conversions := g.conversions()
	g.queries.Reset(count*len(conversions), bases*len(conversions))
	for range conversions {
		for i := range count {
			if results[i].Err == nil {
				g.queries.AddRead(reads[i].Seq)
			} else {
				g.queries.AddRead(nil)
			}
		}
	}
	g.reads, g.sets, g.templates = mem.Resize(g.reads, count), mem.Resize(g.sets, count), g.templates[:0]
	clear(g.reads)
	clear(g.sets)
	g.strands.Reset()
	for first := 0; first < count; first += len(g.templates[len(g.templates)-1]) {
		end := first + 1
		if startsPair(reads, first) {
			end++
		}
		for i := first; i < end; i++ {
			g.admitRead(&reads[i], i, end-first == 2, conversions)
		}
		g.templates = append(g.templates, g.reads[first:end])
	}
}

func (g *group) check(read *seqio.Read) error {
	switch length := len(read.Seq); {
	case g.converted && length > LongestConverted:
		return fmt.Errorf("it has %d bases, and a bisulfite index serves up to %d", length, LongestConverted)
	case length > longestRead:
		return fmt.Errorf("it has %d bases, and the limit is %d", length, longestRead)
	}
	return nil
}

var allConversions = []dna.Conversion{dna.Unconverted, dna.CToT, dna.GToA}

// conversions returns those that a first mate, or a single read, may show as it was sequenced.
func (g *group) conversions() []dna.Conversion {
	switch {
	case g.options.NonDirectional:
		return allConversions[dna.CToT:]
	case g.converted:
		return allConversions[dna.CToT:dna.GToA]
	}
	return allConversions[:dna.CToT]
}

func (g *group) admitRead(source *seqio.Read, number int, paired bool, conversions []dna.Conversion) {
	o, query, set, r := g.options, g.queries.Forward(number), &g.sets[number], &g.reads[number]
	set.Length, set.MinScore, set.Perfect, set.Best = int32(query.Len()), int32(o.minScore(query.Len())), int32(o.Scoring.Match*query.Known()), -1
	set.LeastPaired = set.MinScore
	if paired {
		set.LeastPaired = int32(o.leastPairedScore(query.Len()))
	}
	// The options and the conversions speak of the first mate, and the second usually lies on the other strand.
	asFirst := dna.Forward
	if source.Mate == 2 && o.Orientation != FF {
		asFirst = dna.Reverse
	}
	strands := g.strands.Take(2 * len(conversions))[:0]
	for pass, conversion := range conversions {
		for _, readStrand := range dna.StrandsOf(number + pass*len(g.reads)) {
			form, skipped, shown := &g.queries.Strands[readStrand], o.NoForward, conversion
			if readStrand.Strand() != asFirst {
				skipped, shown = o.NoReverse, conversion.Opposite()
			}
			if g.converted {
				form.Convert(shown)
			}
			if !skipped {
				strands = append(strands, judge.Strand{ReadStrand: readStrand, Query: form})
			}
		}
	}
	r.Found, r.Source, r.Strands, r.Number, r.Long, r.Chosen = set, source, strands, int32(number), query.Len() >= LongRead && !g.converted, -1
}

func startsPair(reads []seqio.Read, i int) bool {
	return reads[i].Mate == 1 && i+1 < len(reads) && reads[i+1].Mate == 2
}
