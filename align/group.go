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
	// LongRead is the length from which the modes Local and EndToEnd take a read for a long one, or a contig.
	LongRead = 1000
	// middlingRead is the length from which a single read is long if it is noisy or has a long gap. Illumina's are shorter.
	middlingRead = 320
	// middlingAmplicon takes its place under minimap2's rules for long reads, which say that the reads are not Illumina's.
	middlingAmplicon = 100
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
	// genuineG has, for the reads of a group that is aligned again, how much of each one's tail of G is searched after all.
	genuineG [2]int

	// queries has each read, and after them each again if it is sought under both conversions.
	queries   dna.Queries
	reads     []judge.Read
	templates []judge.Template
	sets      []hit.Set
	strands   mem.Pool[judge.Strand]
	shortened mem.Pool[seqio.Read]
	rules     mem.Pool[judge.Rule]
	peaks     mem.Pool[judge.Peak]
}

// admit starts a group with about size of the first reads.
// A read that is refused gets its result at once, and takes part as if it were empty.
func (g *group) admit(reads []seqio.Read, size int, results []Result) {
	count, bases, passes := 0, 0, 1
	var unfit error
	for ; count < len(reads) && (count < size && bases < groupBases || startsPair(reads, count-1)); count++ {
		results[count] = Result{}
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
	g.admitTemplates(reads[:count], results)
	for i := 0; i < count && passes == 2; i++ {
		g.queries.AddRead(g.reads[i].Source.Seq)
	}
	for _, template := range g.templates {
		for i := range template {
			g.admitRead(&template[i], len(template) == 2)
		}
	}
}

func (g *group) libraryOf(read int) *Library { return g.libraries[min(read, len(g.libraries)-1)] }

// admitTemplates lists the single reads and pairs, and adds the part of each read that is searched to the queries.
func (g *group) admitTemplates(reads []seqio.Read, results []Result) {
	g.reads, g.sets, g.templates = mem.Resize(g.reads, len(reads)), mem.Resize(g.sets, len(reads)), g.templates[:0]
	clear(g.reads)
	clear(g.sets)
	g.strands.Reset()
	g.shortened.Reset()
	g.rules.Reset()
	g.peaks.Reset()
	var library *Library
	var rule *judge.Rule
	var clipper clipper
	for template := range seqio.Templates(reads) {
		first := g.queries.Len()
		if library != g.libraryOf(first) {
			library, rule = g.libraryOf(first), &g.rules.Take(1)[0]
			*rule, clipper = g.options.pairRule(library, g.peaks.Take(mostPeaks)[:0]), g.options.clipperFor(library)
		}
		own, outcomes := g.reads[first:][:len(template)], results[first:][:len(template)]
		for i := range own {
			own[i].Source, own[i].Rule, own[i].Number = &template[i], rule, int32(first+i)
			if b := g.options.Bowtie2; b != nil {
				outcomes[i].Filter = b.filter(template[i].Seq, g.options.Mode)
			}
			if outcomes[i].Err != nil || outcomes[i].Filter != Unfiltered {
				g.shorten(&own[i], 0)
			}
			g.queries.AddRead(own[i].Source.Seq)
		}
		head, last := &outcomes[0], &outcomes[len(own)-1]
		if head.Err == nil && last.Err == nil && head.Filter|last.Filter == Unfiltered {
			clipper.clip(template, g.queries.Forward(int(own[0].Number)), g.queries.Forward(int(own[len(own)-1].Number)), outcomes)
			g.dropClipped(own, outcomes)
		}
		g.templates = append(g.templates, own)
	}
}

// dropClipped takes the bases that their results leave out off the last reads of the queries.
func (g *group) dropClipped(template judge.Template, results []Result) {
	if last := &results[len(results)-1]; results[0].Adapter|results[0].PolyG|last.Adapter|last.PolyG == 0 {
		return
	}
	g.queries.Truncate(int(template[0].Number))
	for i := range template {
		results[i].PolyG -= g.genuineG[i]
		g.shorten(&template[i], len(template[i].Source.Seq)-results[i].Adapter-results[i].PolyG)
		g.queries.AddRead(template[i].Source.Seq)
	}
	// Mates that read through their fragment lie on each other, even in a repeat whose next copy would give the usual insert.
	first, last := &template[0], &template[len(template)-1]
	if fragment := len(first.Source.Seq); min(results[0].Adapter, results[len(results)-1].Adapter) > 0 && fragment == len(last.Source.Seq) {
		const longestDeletion = 30
		rule := &g.rules.Take(1)[0]
		*rule = *first.Rule
		rule.Max = min(rule.Max, fragment+longestDeletion)
		first.Rule, last.Rule = rule, rule
	}
}

func (g *group) shorten(r *judge.Read, length int) {
	short := &g.shortened.Take(1)[0]
	*short = *r.Source
	short.Seq, short.Qual = short.Seq[:length], short.Qual[:min(length, len(short.Qual))]
	r.Source = short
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

func (g *group) admitRead(r *judge.Read, paired bool) {
	number, library := int(r.Number), g.libraryOf(int(r.Number))
	conversions := library.conversions(g.converted)
	o, query, set := g.options, g.queries.Forward(number), &g.sets[number]
	set.Length, set.Best = int32(query.Len()), -1
	set.MinScore, set.Perfect = int32(o.minScore(query.Len())), int32(o.Scoring.Match*query.Known())
	if b := o.Bowtie2; b != nil {
		set.MinScore, set.Perfect = int32(b.minScore(query.Len(), o.Mode)), int32(b.match(o.Mode)*query.Len())
	}
	set.LeastPaired = set.MinScore
	if paired || o.BWA != nil {
		set.LeastPaired = int32(o.leastPairedScore(query.Len()))
	}
	// The options and the conversions speak of the first mate, and the second usually lies on the other strand.
	asFirst := dna.Forward
	if r.Source.Mate == 2 && library.Orientation != FF {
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
	r.Found, r.Strands, r.Long, r.Chosen = set, strands, query.Len() >= LongRead && !g.converted, -1
	middling := middlingRead
	if o.Minimap2 != nil && o.Minimap2.LongestGap >= LongRead {
		middling = middlingAmplicon
	}
	r.Middling = query.Len() >= middling && !paired && !g.converted && o.BWA == nil
}

func startsPair(reads []seqio.Read, i int) bool {
	return reads[i].Mate == 1 && i+1 < len(reads) && reads[i+1].Mate == 2
}
