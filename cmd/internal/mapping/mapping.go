// Package mapping takes a stream of reads through the aligner on many threads,
// and writes their records in the order of the input.
package mapping

import (
	"bytes"
	"io"
	"sync"
	"sync/atomic"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/cmd/internal/bowtie2"
	"github.com/fmalign/fmalign/cmd/internal/stats"
	"github.com/fmalign/fmalign/cmd/internal/strains"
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
	Index *index.Index
	// Contigs are those that the records lie on.
	Contigs []index.Contig
	Options align.Options
	Threads int
	// Tally, unless nil, counts the reads that are written as bowtie2 does.
	Tally         *bowtie2.Tally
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
	seen    strains.Batch
	signs   []sign
	trouble trouble
	tally   bowtie2.Tally
}

// A Run aligns one lane after another.
type Run struct {
	plan    Plan
	written int64
	trouble trouble
	gate    gate
	// stopping ends the dealing of reads, once the gate has closed.
	stopping atomic.Bool
	// undone counts the reads that were aligned in vain. It is nil until there are any.
	undone *stats.Collector
	// panel and pileup are nil unless a collection's genomes are counted. A job is piled up when it is written, so none is taken back.
	panel  *strains.Panel
	pileup *strains.Pileup
	// portionReads is the most reads in a job, or 0 for a whole batch.
	portionReads atomic.Int64

	mu sync.Mutex
	// workers last from lane to lane. Those before busy have a thread.
	workers []*worker
	busy    int
}

// New starts a run.
func New(plan Plan) *Run {
	r := &Run{plan: plan}
	if plan.Options.Report > manyHits {
		r.portionReads.Store(smallPortion)
	}
	if plan.CountGenomes && len(plan.Index.Genomes()) > 0 {
		r.panel = strains.NewPanel(plan.Index)
		r.pileup = r.panel.NewPileup()
		r.plan.Options.KeepOrigin = true
	}
	return r
}

// Align aligns every read of a lane, which has one of the read groups of Plan.Records.
func (r *Run) Align(feed *Feed, readGroup int) error {
	r.gate = gate{spare: r.gate.spare}
	for {
		r.busy = 0
		err := pipeline.Run(r.plan.Threads, pipeline.Stages[job]{
			Read: func(j *job) error {
				if r.stopping.Load() {
					return io.EOF
				}
				return feed.deal(&j.portion, int(r.portionReads.Load()))
			},
			NewWorker: func() (func(*job) error, error) {
				w, err := r.takeWorker()
				if err != nil {
					return nil, err
				}
				w.feed = feed
				w.encoder.UseReadGroup(readGroup)
				return w.process, nil
			},
			Write: func(j *job) error { return r.pass(feed, j) },
		})
		switch {
		case err != nil:
			return err
		case r.gate.changed == nil:
			return r.release(r.gate.next)
		}
		if err := r.rewind(feed); err != nil {
			return err
		}
	}
}

// Finish returns what the threads counted. It leaves Plan.Records to be finished.
func (r *Run) Finish(run stats.Run) (*stats.Stats, error) {
	r.trouble.report(&r.plan)
	for _, c := range r.plan.Copies {
		if err := c.finish(); err != nil {
			return nil, err
		}
	}
	var collectors []*stats.Collector
	for _, w := range r.workers {
		collectors = append(collectors, w.collector)
	}
	if r.panel != nil && len(collectors) == 0 { // an empty sample lists the genomes too
		collectors = append(collectors, r.newCollector())
	}
	total := stats.Total(run, collectors, r.undone)
	if r.panel != nil {
		for i, estimate := range r.panel.Estimates(r.pileup) {
			total.Genomes[i].Share, total.Genomes[i].Covered = estimate.Share, estimate.Covered
		}
	}
	return total, nil
}

type worker struct {
	aligner   *align.Aligner
	feed      *Feed
	encoder   *sam.Encoder
	collector *stats.Collector
	observer  *strains.Observer
	copies    []*Copy
	deflater  deflater
	traced    string
	options   *align.Options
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
		aligner: aligner, encoder: plan.Records.NewEncoder(), collector: r.newCollector(),
		copies: plan.Copies, traced: plan.Traced, options: &plan.Options,
	}
	if plan.GenomeHits != nil {
		w.genomes = r.genomeNames()
	}
	if r.panel != nil {
		w.observer = r.panel.NewObserver()
	}
	return w, nil
}

func (r *Run) genomeNames() (names []string) {
	for _, genome := range r.plan.Index.Genomes() {
		names = append(names, genome.Name)
	}
	return names
}

func (r *Run) newCollector() *stats.Collector {
	c := stats.NewCollector(r.plan.Contigs, r.plan.DetailedStats)
	if r.plan.CountGenomes {
		c.CountGenomes(r.plan.Index.Genomes(), r.plan.Index.Contigs())
	}
	if r.plan.Index.Info().Bisulfite {
		c.CountMethylation(r.plan.Index)
	}
	return c
}

func (w *worker) process(j *job) error {
	reads, err := j.reads()
	if err != nil {
		return err
	}
	j.count, j.traces = len(reads), w.trace(reads, &j.portion)
	results := w.aligner.AlignFrom(reads, j.libraries...)
	j.signs = w.appendSigns(j.signs[:0], j, reads, results)
	if w.options.Bowtie2 != nil {
		j.tally = bowtie2.TallyOf(reads, results)
	}
	j.hits = 0
	for i := range results {
		j.hits += len(results[i].Alignments)
	}
	w.collector.Add(reads, results)
	if w.observer != nil {
		w.observer.Observe(&j.seen, reads, results)
	}
	j.holders = j.holders[:0]
	if len(w.genomes) > 0 {
		j.holders = w.appendHolders(j.holders, reads, results)
	}
	j.trouble = troubleOf(reads, results, w.options)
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
func (w *worker) trace(reads []seqio.Read, p *portion) (traces []string) {
	for i := 0; i < len(reads) && w.traced != ""; i++ {
		if mate := int(reads[i].Mate); mate < 2 && string(reads[i].Name) == w.traced {
			traces = append(traces, w.aligner.TraceFrom(reads[i:i+1+mate], p.libraryOf(i)))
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
	if plan.Tally != nil {
		plan.Tally.Add(&j.tally)
	}
	if r.pileup != nil {
		r.pileup.Add(&j.seen)
	}
	r.trouble.add(j.trouble)
	r.written += int64(j.count)
	plan.Progress(r.written)
	return nil
}
