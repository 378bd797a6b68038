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

// A Reviser changes a batch in place.
type Reviser = func(reads []seqio.Read, results []align.Result)

// A Plan holds all that a run needs.
type Plan struct {
	Index   *index.Index
	Options align.Options
	Threads int
	// NewReviser, unless nil, makes a function for each thread that may change reads and results before they are written.
	NewReviser    func() Reviser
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

// A Run aligns one lane after another.
type Run struct {
	plan    Plan
	written int64
	watch   watch
	// portionReads is the most reads in a job, or 0 for a whole batch.
	portionReads atomic.Int64

	mu sync.Mutex
	// workers last from lane to lane. Those before busy have a thread.
	workers []*worker
	busy    int
}

// New starts a run.
func New(plan Plan) *Run {
	r := &Run{plan: plan, watch: watch{options: plan.Options, bisulfite: plan.Index.Info().Bisulfite, warn: plan.Warn}}
	if plan.Options.Report > manyHits {
		r.portionReads.Store(smallPortion)
	}
	return r
}

// Align aligns every read of a lane, which has an insert model and one of the read groups of Plan.Records.
func (r *Run) Align(feed *Feed, model align.InsertModel, readGroup int) error {
	r.busy, r.watch.options.Insert = 0, model
	err := pipeline.Run(r.plan.Threads, pipeline.Stages[job]{
		Read: func(j *job) error { return feed.deal(&j.portion, int(r.portionReads.Load())) },
		NewWorker: func() (func(*job) error, error) {
			w, err := r.takeWorker()
			if err != nil {
				return nil, err
			}
			w.encoder.UseReadGroup(readGroup)
			return w.process, w.aligner.SetInsert(model)
		},
		Write: r.write,
	})
	if err != nil {
		return err
	}
	r.watch.endLane()
	return feed.reader.Close()
}

// Finish returns what the threads counted. It leaves Plan.Records to be finished.
func (r *Run) Finish() (collectors []*stats.Collector, err error) {
	r.watch.finish()
	for _, c := range r.plan.Copies {
		if err := c.finish(); err != nil {
			return nil, err
		}
	}
	for _, w := range r.workers {
		collectors = append(collectors, w.collector)
	}
	return collectors, nil
}

type worker struct {
	aligner   *align.Aligner
	mixer     mixer
	revise    Reviser
	encoder   *sam.Encoder
	collector *stats.Collector
	copies    []*Copy
	deflater  deflater
	traced    string
	watch     *watch
	// genomes is empty unless each read's holders are listed.
	genomes []string
}

func (r *Run) takeWorker() (*worker, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.busy == len(r.workers) {
		w, err := r.newWorker()
		if err != nil {
			return nil, err
		}
		r.workers = append(r.workers, w)
	}
	r.busy++
	return r.workers[r.busy-1], nil
}

func (r *Run) newWorker() (*worker, error) {
	plan := &r.plan
	aligner, err := align.New(plan.Index, plan.Options)
	if err != nil {
		return nil, err
	}
	w := &worker{
		aligner: aligner, encoder: plan.Records.NewEncoder(), collector: stats.NewCollector(plan.Index.Contigs(), plan.DetailedStats),
		copies: plan.Copies, traced: plan.Traced, watch: &r.watch,
	}
	var names []string
	for _, genome := range plan.Index.Genomes() {
		names = append(names, genome.Name)
	}
	if plan.CountGenomes {
		w.collector.CountGenomes(names)
	}
	if plan.GenomeHits != nil {
		w.genomes = names
	}
	if r.watch.bisulfite {
		w.collector.CountMethylation(plan.Index)
	}
	if plan.NewReviser != nil {
		w.revise = plan.NewReviser()
	}
	return w, nil
}

func (w *worker) align(reads []seqio.Read, models []*align.InsertModel) ([]align.Result, error) {
	if models != nil {
		return w.mixer.align(w.aligner, reads, models)
	}
	return w.aligner.Align(reads), nil
}

func (w *worker) process(j *job) error {
	reads, err := j.reads()
	if err != nil {
		return err
	}
	j.count, j.traces = len(reads), w.trace(reads, j.models)
	results, err := w.align(reads, j.models)
	if err != nil {
		return err
	}
	if w.revise != nil {
		w.revise(reads, results)
	}
	j.hits = 0
	for i := range results {
		j.hits += len(results[i].Alignments)
	}
	w.collector.Add(reads, results)
	j.holders = j.holders[:0]
	if len(w.genomes) > 0 {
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
func (w *worker) trace(reads []seqio.Read, models []*align.InsertModel) (traces []string) {
	for i := 0; i < len(reads) && w.traced != ""; i++ {
		if mate := int(reads[i].Mate); mate < 2 && string(reads[i].Name) == w.traced {
			if models != nil && models[i] != nil {
				_ = w.aligner.SetInsert(*models[i]) // aligning the batch reports a faulty one
			}
			traces = append(traces, w.aligner.Trace(reads[i:i+1+mate]))
		}
	}
	return traces
}

func (r *Run) write(j *job) error {
	plan := &r.plan
	for _, text := range j.traces {
		plan.Trace(text)
	}
	if err := plan.Records.Write(&j.records); err != nil {
		return err
	}
	for i, c := range plan.Copies {
		if err := c.write(&j.copies[i]); err != nil {
			return err
		}
	}
	if reads := r.portionReads.Load(); reads > 0 {
		r.portionReads.Store(max(smallPortion, min(2*reads, int64(j.count*jobRecords/(j.hits+1)))))
	}
	if plan.GenomeHits != nil {
		if _, err := plan.GenomeHits.Write(j.holders); err != nil {
			return err
		}
	}
	r.watch.add(j.signs)
	r.written += int64(j.count)
	plan.Progress(r.written)
	return nil
}
