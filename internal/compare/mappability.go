package compare

import (
	"context"
	"io"
	"sync"
	"sync/atomic"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/pipeline"
	"github.com/fmalign/fmalign/internal/search"
	"github.com/fmalign/fmalign/internal/seed"
)

// A Stretch is some neighbouring K-mers of one segment, none with an N.
type Stretch struct {
	Segment *genome.Segment
	// Start is the text position of the first. Places has, for each, how many places are within the mismatches of it.
	Start  int
	Places []int64
}

const (
	stretchKmers = 1 << 14
	// leastEnough is the hits at which the search for a block may give up, however cheap counting rows is.
	leastEnough = 32
	// enoughSteps is what a search may spend, in steps, for each hit that is enough: it locates 16 times as many rows before it samples.
	enoughSteps = 16 * 12
	// usualCopies is how many hits a block may have in each genome of a collection, and not count towards a plain index.
	usualCopies = 64
)

// MappabilityOptions say what to count.
type MappabilityOptions struct {
	K, Mismatches, Threads int
	// Plain builds a plain index of a collection, whose own rows do not count places.
	// It is called at most once, when repeats have cost about as much as it will.
	Plain func() (*genome.Genome, error)
	// Work, unless nil, counts what is done.
	Work *Work
}

// A job is what the counters share.
type job struct {
	MappabilityOptions
	genome *genome.Genome
	// excess counts the hits that a collection's repeats have cost.
	excess atomic.Int64
}

// Mappability emits, in order, the number of places of every K-mer that has no N. A place has no N either.
func Mappability(ctx context.Context, g *genome.Genome, options MappabilityOptions, emit func(*Stretch) error) error {
	shared, k := &job{MappabilityOptions: options, genome: g}, options.K
	shared.Plain = sync.OnceValues(options.Plain)
	segment, next := 0, 0
	return pipeline.Run(options.Threads, pipeline.Stages[Stretch]{
		Read: func(s *Stretch) error {
			for ; segment < len(g.Segments) && ctx.Err() == nil; segment++ {
				within := &g.Segments[segment]
				for next = max(next, within.Start); next+k <= within.End; {
					end := min(next+stretchKmers+k-1, within.End)
					runs := g.RunsIn(next, end)
					if len(runs) > 0 && runs[0].Start < next+k {
						next = runs[0].End()
						continue
					}
					if len(runs) > 0 {
						end = runs[0].Start
					}
					*s = Stretch{within, next, mem.Resize(s.Places, end-next-k+1)}
					next += len(s.Places)
					return nil
				}
			}
			if ctx.Err() != nil {
				return context.Cause(ctx)
			}
			return io.EOF
		},
		NewWorker: func() (func(*Stretch) error, error) { return newCounter(shared).count, nil },
		Write:     emit,
	})
}

type counter struct {
	job                  *job
	text                 *genome.Reader
	searcher             *search.Searcher
	k, mismatches, block int
	pacer                search.Pacer
	letters              []byte
	shared, whole        dna.Queries
	requests             []search.Request
	window               []dna.Word
	mask, void           dna.Mask
	rows                 rowCounter
	// blocks has the first K-mer of each block that is still to do, and crowded of those whose search gave up.
	blocks, crowded []int
	// blockSteps is about what it has lately cost to count a block by rows.
	blockSteps int
	// refusals counts the times that a search of a collection gave up, and had to be allowed more.
	refusals int
}

func newCounter(j *job) *counter {
	g, k, mismatches := j.genome, j.K, j.Mismatches
	c := &counter{job: j, text: genome.NewReader(g, 2*stretchKmers), k: k, mismatches: mismatches}
	c.use(g)
	// The shared part stays long enough to be rare with its mismatches, or better, to be found by exact pieces.
	specific := seed.SpecificFor(g.FM.Rows)
	c.block = max(min(k/8, k-specific-2*mismatches), min(k*2/5, k+1-specific*(mismatches+1)), 1)
	return c
}

func (c *counter) use(g *genome.Genome) {
	c.searcher = search.New(g, search.Spec{Errors: c.mismatches, NoN: true})
	c.blockSteps = 0
}

func (c *counter) onCollection() bool { return c.searcher.Text().Phrases != nil }

func (c *counter) count(s *Stretch) error {
	c.letters = c.text.AppendLetters(c.letters[:0], s.Start, s.Start+len(s.Places)+c.k-1)
	clear(s.Places)
	if c.block == 1 && c.searcher.CountsRows(c.k) {
		c.countEach(s.Places)
		return nil
	}
	// Rows get another try, since the sequence changes and more K-mers are known.
	c.blockSteps -= c.blockSteps / 4
	c.blocks = c.blocks[:0]
	for at := 0; at < len(s.Places); at += c.block {
		c.blocks = append(c.blocks, at)
	}
	for done := 0; done < len(c.blocks); {
		if c.onCollection() && c.job.excess.Load() > int64(c.text.End()) {
			plain, err := c.job.Plain()
			if err != nil {
				return err
			}
			c.use(plain)
		}
		some := c.blocks[done:min(done+c.pacer.Size(), len(c.blocks))]
		done += len(some)
		enough := c.enough()
		c.countBlocks(s.Places, some, enough)
		c.countCrowded(s.Places, enough)
	}
	return nil
}

// enough returns the hits at which counting a block's rows is likely to be cheaper than locating them.
func (c *counter) enough() int {
	if c.onCollection() {
		return leastEnough * usualCopies * c.text.GenomeCount() << c.refusals
	}
	return max(leastEnough, max(c.blockSteps, c.searcher.RowSteps(c.k))/enoughSteps)
}

// countCrowded counts the rows of the blocks that had enough hits. It puts them back if that proves too dear.
func (c *counter) countCrowded(places []int64, enough int) {
	if c.onCollection() {
		c.blocks = append(c.blocks, c.crowded...)
		c.refusals += min(len(c.crowded), 1)
		return
	}
	for _, at := range c.crowded {
		if c.enough() > 2*enough {
			c.blocks = append(c.blocks, at)
			continue
		}
		end := min(at+c.block, len(places))
		steps := c.rows.count(c.searcher, c.letters[at:end+c.k-1], places[at:end])
		c.job.Work.add(steps)
		c.blockSteps += (steps - c.blockSteps) / 8
	}
}

// countEach counts K-mers that are too short to share a search.
func (c *counter) countEach(places []int64) {
	for first := 0; first < len(places); first += 64 {
		some := places[first:min(first+64, len(places))]
		c.whole.Reset(len(some), len(some)*c.k)
		for i := range some {
			c.whole.AddRead(c.letters[first+i:][:c.k])
		}
		for i, counts := range c.searcher.Count(&c.whole) {
			some[i] = sum(counts)
		}
	}
}

// countBlocks counts the places of the K-mers of some blocks, or lists a block as crowded.
func (c *counter) countBlocks(places []int64, firsts []int, enough int) {
	blocks, end := len(firsts), len(places)
	c.crowded = c.crowded[:0]
	c.shared.Reset(blocks, blocks*c.k)
	c.whole.Reset(blocks, blocks*(c.k+c.block))
	c.requests = c.requests[:0]
	for _, at := range firsts {
		last := min(at+c.block, end) - 1
		c.shared.AddRead(c.letters[last : at+c.k])
		c.whole.AddRead(c.letters[at : last+c.k])
		c.requests = append(c.requests, search.Request{Enough: min(enough, search.All), AtOnce: true})
	}
	text, outcomes := c.searcher.Text(), c.searcher.Find(&c.shared, c.requests)
	c.pacer.Saw(outcomes)
	for i, o := range outcomes {
		at := firsts[i]
		c.job.Work.add(len(o.Hits))
		if excess := len(o.Hits) - usualCopies*text.GenomeCount(); excess > 0 && c.onCollection() {
			c.job.excess.Add(int64(excess))
		}
		block := places[at:min(at+c.block, end)]
		if o.Proved <= c.mismatches {
			c.crowded = append(c.crowded, at)
			continue
		}
		text.Each(len(o.Hits), func(j int) { text.Want(o.Hits[j].End-c.k, o.Hits[j].End+len(block)) }, func(j int) {
			c.slide(block, &c.whole.Strands[dna.StrandOf(i, o.Hits[j].Strand)], &o.Hits[j])
		})
		for j := 1; j < len(block); j++ {
			block[j] += block[j-1]
		}
	}
}

// slide adds one place of a block's shared part to those of its K-mers that are within the mismatches there.
// Each of block holds its difference from the one before.
func (c *counter) slide(block []int64, query *dna.Query, h *search.Hit) {
	text, flank := c.searcher.Text(), len(block)-1
	c.window = text.Window(c.window, &text.Segments[h.Segment], h.End-c.k, query.Len())
	c.mask, c.void = mem.Resize(c.mask, len(c.window)), c.void[:0]
	query.Compare(c.window, c.mask)
	for _, word := range c.window {
		c.void = append(c.void, word.Void)
	}
	// The K-mer that starts at j takes in the left flank from j on, and the right one up to j+k.
	least, most := c.void.CleanFrom(0, flank), c.void.Next(c.k, c.k+flank)-c.k
	spare := c.mismatches - int(h.Errors)
	var lastWith [search.MaxErrors + 1]int
	for right, next := 0, c.k-1; right <= spare; right++ {
		next = c.mask.Next(next+1, c.k+flank)
		lastWith[right] = min(next-c.k, most)
	}
	for last := flank; last >= least && spare >= 0; spare-- {
		from := max(c.mask.CleanFrom(0, last), least)
		if to := min(last, lastWith[spare]); from <= to {
			addRange(block, from, to, h.Strand)
		}
		last = from - 1
	}
}

func addRange(block []int64, first, last int, strand dna.Strand) {
	if strand == dna.Reverse {
		first, last = len(block)-1-last, len(block)-1-first
	}
	block[first]++
	if last+1 < len(block) {
		block[last+1]--
	}
}
