package align

import (
	"cmp"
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
	// libraries has one for each read. The last serves all further reads.
	libraries []*Library

	// queries has each read, and after them each again if it is sought under both conversions.
	queries   dna.Queries
	reads     []judge.Read
	templates []judge.Template
	sets      []hit.Set
	strands   mem.Pool[judge.Strand]
	rules     mem.Pool[judge.Rule]
	peaks     mem.Pool[judge.Peak]
}

// admit starts a group with about so many of the first reads. One that is refused gets its result at once, and takes part as if it were empty.
func (g *group) admit(reads []seqio.Read, size int, results []Result) {
	count, bases, passes := 0, 0, 1
	var unfit error
	for ; count < len(reads) && (count < size && bases < groupBases || startsPair(reads, count-1)); count++ {
		if count < len(g.libraries) {
			unfit = g.libraries[count].validate(g.converted)
		}
		if unfit != nil || len(reads[count].Seq) > LongestConverted {
			results[count].Err = cmp.Or(unfit, g.checkLength(len(reads[count].Seq)))
		}
		if results[count].Err == nil {
			bases += len(reads[count].Seq)
		}
		if g.libraryOf(count).Strands == NonDirectional {
			passes = 2
		}
	}
	g.queries.Reset(count*passes, bases*passes)
	for range passes {
		for i := range count {
			if results[i].Err == nil {
				g.queries.AddRead(reads[i].Seq)
			} else {
				g.queries.AddRead(nil)
			}
		}
	}
	g.admitTemplates(reads[:count])
}

func (g *group) libraryOf(read int) *Library { return g.libraries[min(read, len(g.libraries)-1)] }

func (g *group) admitTemplates(reads []seqio.Read) {
	g.reads, g.sets, g.templates = mem.Resize(g.reads, len(reads)), mem.Resize(g.sets, len(reads)), g.templates[:0]
	clear(g.reads)
	clear(g.sets)
	g.strands.Reset()
	g.rules.Reset()
	g.peaks.Reset()
	var library *Library
	var rule *judge.Rule
	for first := 0; first < len(reads); first += len(g.templates[len(g.templates)-1]) {
		if library != g.libraryOf(first) {
			library, rule = g.libraryOf(first), &g.rules.Take(1)[0]
			*rule = g.options.pairRule(library, g.peaks.Take(mostPeaks)[:0])
		}
		end := first + 1
		if startsPair(reads, first) {
			end++
		}
		for i := first; i < end; i++ {
			g.reads[i].Rule = rule
			g.admitRead(&reads[i], i, end-first == 2, library)
		}
		g.templates = append(g.templates, g.reads[first:end])
	}
}

func (g *group) checkLength(length int) error {
	switch {
	case g.converted && length > LongestConverted:
		return fmt.Errorf("it has %d bases, and a bisulfite index serves up to %d", length, LongestConverted)
	case length > longestRead:
		return fmt.Errorf("it has %d bases, and the limit is %d", length, longestRead)
	}
	return nil
}

func (g *group) admitRead(source *seqio.Read, number int, paired bool, library *Library) {
	conversions := library.conversions(g.converted)
	o, query, set, r := g.options, g.queries.Forward(number), &g.sets[number], &g.reads[number]
	set.Length, set.MinScore, set.Perfect, set.Best = int32(query.Len()), int32(o.minScore(query.Len())), int32(o.Scoring.Match*query.Known()), -1
	set.LeastPaired = set.MinScore
	if paired {
		set.LeastPaired = int32(o.leastPairedScore(query.Len()))
	}
	// The options and the conversions speak of the first mate, and the second usually lies on the other strand.
	asFirst := dna.Forward
	if source.Mate == 2 && library.Orientation != FF {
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
