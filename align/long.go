package align

import (
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/align/internal/long"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/seqio"
)

// LongRead is the length from which the modes Local and EndToEnd take a read for a long accurate
// one, or a contig. Such a read, and its mate if it has one, is aligned on its own.
const LongRead = long.Shortest

// longEngine aligns long reads, and shares its judge with the engine for short ones.
type longEngine struct {
	options Options
	aligner *long.Aligner
	judge   *judge.Judge
	writer  *resultWriter
	set     hit.Set
	source  seqio.Read
	read    [1]judge.Read
}

func newLongEngine(options Options, j *judge.Judge, writer *resultWriter) *longEngine {
	wanted := long.Options{Scoring: options.scoring(), WholeRead: options.Mode == EndToEnd, Rivals: max(options.Report-1, options.MaxHits), Alts: j.Alts}
	return &longEngine{options: options, aligner: long.New(writer.text, wanted), judge: j, writer: writer}
}

func (e *longEngine) groupSize() int { return 1 }

func (e *longEngine) align(reads []seqio.Read, queries *dna.Queries, results []Result, t *tracer) {
	for i := range reads {
		// Base qualities are left out: they say little of the gaps that most errors of long reads are.
		e.source = seqio.Read{Name: reads[i].Name, Seq: reads[i].Seq}
		read := long.Read{Codes: queries.Codes, Hash: judge.Hash(&e.source)}
		for _, track := range dna.TracksOf(i) {
			if !e.options.skips(reads[i].Mate, track.Strand()) {
				read.Queries[track.Strand()] = &queries.Strands[track]
			}
		}
		length, perfect := len(reads[i].Seq), int32(e.options.Scoring.Match*queries.Forward(i).Known())
		// Nothing is proved of a long read, unless it is perfect.
		e.set = hit.Set{Hits: e.set.Hits[:0], Length: int32(length), MinScore: int32(e.options.minScore(length)), Perfect: perfect, Ceiling: perfect, Radius: -1}
		holders := e.aligner.Align(&e.set, &read)
		for k := range e.set.Hits {
			t.candidate(i, &e.set.Hits[k], "chained")
		}
		e.read[0] = judge.Read{Set: &e.set, Source: &e.source}
		e.judge.Choose(e.read[:])
		verdict := &e.judge.Decide(e.read[:])[0]
		if e.writer.writeVerdict(&results[i], verdict, queries, i); len(holders) > 0 && len(verdict.Rulings) > 0 {
			results[i].Genomes = e.writer.keep(holders)
		}
		t.verdict(i, verdict, &results[i])
	}
}
