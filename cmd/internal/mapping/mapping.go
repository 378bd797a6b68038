// Package mapping takes a stream of reads through the aligner on many threads,
// and writes their records in the order of the input.
package mapping

import (
	"bytes"
	"io"
	"sync"
	"sync/atomic"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/cmd/internal/stats"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/pipeline"
	"github.com/fmalign/fmalign/sam"
	"github.com/fmalign/fmalign/seqio"
)

// When a read may have more than manyHits records, a job is only as many reads as
// are likely to give jobRecords, and at least smallPortion. That bounds the hits
// in memory, and spreads a few thousand guides over all threads.
const (
	manyHits     = 16
	jobRecords   = 1 << 14
	smallPortion = 8
)

// A Plan holds all that a run needs.
type Plan struct {
	Index         *index.Index
	Options       align.Options
	Threads       int
	Feed          *Feed
	Records       *sam.Writer
	Copies        []*Copy
	DetailedStats bool
	// CountGenomes counts the reads that each genome of a collection holds, and GenomeHits, unless nil, takes a line of them for each.
	CountGenomes bool
	GenomeHits   io.Writer
	Progress     func(reads int64)
	// Traced, unless empty, is the name of the reads for which Trace hears how they align.
	Traced string
	Trace  func(text string)
	// Warn hears of trouble with the reads as a whole.
	Warn func(message string)
}

type job struct {
	portion
	count   int
	hits    int
	records sam.Chunk
	copies  []copyChunk
	traces  []string
	holders []byte
	signs   signs
}

type run struct {
	Plan
	written int64
	watch   watch
	// portionReads is the most reads in a job, or 0 for a whole batch.
	portionReads atomic.Int64

	mu         sync.Mutex
	collectors []*stats.Collector
}

// Run aligns every read of the feed and returns what the threads counted.
// It leaves plan.Records to be finished.
func Run(plan Plan) ([]*stats.Collector, error) {
	r := &run{Plan: plan, watch: watch{options: plan.Options, warn: plan.Warn}}
	if plan.Options.Report > manyHits {
		r.portionReads.Store(smallPortion)
	}
	err := pipeline.Run(plan.Threads, pipeline.Stages[job]{
		Read:      func(j *job) error { return plan.Feed.deal(&j.portion, int(r.portionReads.Load())) },
		NewWorker: r.newWorker,
		Write:     r.write,
	})
	if err != nil {
		return nil, err
	}
	r.watch.finish()
	for _, c := range plan.Copies {
		if err := c.finish(); err != nil {
			return nil, err
		}
	}
	return r.collectors, plan.Feed.reader.Close()
}

type worker struct {
	aligner   *align.Aligner
	encoder   *sam.Encoder
	collector *stats.Collector
	copies    []*Copy
	deflater  deflater
	traced    string
	watch     *watch
	// genomes is empty unless each read's holders are listed.
	genomes []string
}

func (r *run) newWorker() (func(*job) error, error) {
	aligner, err := align.New(r.Index, r.Options)
	if err != nil {
		return nil, err
	}
	w := &worker{aligner: aligner, collector: stats.NewCollector(r.Index.Contigs(), r.DetailedStats), copies: r.Copies, traced: r.Traced, watch: &r.watch}
	var names []string
	for _, genome := range r.Index.Genomes() {
		names = append(names, genome.Name)
	}
	if r.CountGenomes {
		w.collector.CountGenomes(names)
	}
	if r.GenomeHits != nil {
		w.genomes = names
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	w.encoder = r.Records.NewEncoder()
	r.collectors = append(r.collectors, w.collector)
	return w.process, nil
}

func (w *worker) process(j *job) error {
	reads, err := j.reads()
	if err != nil {
		return err
	}
	j.count, j.traces = len(reads), w.trace(reads)
	results := w.aligner.Align(reads)
	j.hits = 0
	for i := range results {
		j.hits += len(results[i].Alignments)
	}
	w.collector.Add(reads, results)
	if j.holders = j.holders[:0]; len(w.genomes) > 0 {
		j.holders = w.appendHolders(j.holders, reads, results)
	}
	j.signs = w.watch.read(reads, results)
	if j.copies == nil {
		j.copies = make([]copyChunk, len(w.copies))
	}
	for i, c := range w.copies {
		c.encode(&j.copies[i], reads, results, &w.deflater)
	}
	return w.encoder.Encode(&j.records, reads, results)
}

// appendHolders appends a line for each read or pair: its name, and the genomes that hold it best.
func (w *worker) appendHolders(text []byte, reads []seqio.Read, results []align.Result) []byte {
	for read, set := range stats.Holders(reads, results) {
		text = append(append(text, read.Name...), '\t')
		for genome := range set.All() {
			text = append(append(text, w.genomes[genome]...), ',')
		}
		text = append(bytes.TrimSuffix(text, []byte{','}), '\n')
	}
	return text
}

// trace explains each single read or pair that has the traced name.
func (w *worker) trace(reads []seqio.Read) (traces []string) {
	for i := 0; i < len(reads) && w.traced != ""; i++ {
		if mate := int(reads[i].Mate); mate < 2 && string(reads[i].Name) == w.traced {
			traces = append(traces, w.aligner.Trace(reads[i:i+1+mate]))
		}
	}
	return traces
}

func (r *run) write(j *job) error {
	for _, text := range j.traces {
		r.Trace(text)
	}
	if err := r.Records.Write(&j.records); err != nil {
		return err
	}
	for i, c := range r.Copies {
		if err := c.write(&j.copies[i]); err != nil {
			return err
		}
	}
	if reads := r.portionReads.Load(); reads > 0 {
		r.portionReads.Store(max(smallPortion, min(2*reads, int64(j.count*jobRecords/(j.hits+1)))))
	}
	if r.GenomeHits != nil {
		if _, err := r.GenomeHits.Write(j.holders); err != nil {
			return err
		}
	}
	r.watch.add(j.signs)
	r.written += int64(j.count)
	r.Progress(r.written)
	return nil
}
