package compare

import (
	"context"
	"io"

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
	// mostLocated is how many places of a block's shared part are located. With more, its K-mers are counted one by one.
	mostLocated = 1 << 13
)

// Mappability emits, in order, the number of places of every K-mer that has no N. A place has no N either.
func Mappability(ctx context.Context, g *genome.Genome, k, mismatches, threads int, emit func(*Stretch) error) error {
	segment, next := 0, 0
	return pipeline.Run(threads, pipeline.Stages[Stretch]{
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
		NewWorker: func() (func(*Stretch) error, error) { return newCounter(g, k, mismatches).count, nil },
		Write:     emit,
	})
}

type counter struct {
	searcher             *search.Searcher
	k, mismatches, block int
	pacer                search.Pacer
	letters              []byte
	shared, whole        dna.Queries
	requests             []search.Request
	window               []dna.Word
	mask, void           dna.Mask
	// crowded lists the K-mers that are counted one by one.
	crowded []int
}

func newCounter(g *genome.Genome, k, mismatches int) *counter {
	c := &counter{searcher: search.New(g, search.Spec{Errors: mismatches, NoN: true}), k: k, mismatches: mismatches}
	// The shared part stays long enough to be rare with its mismatches, or better, to be found by exact pieces.
	specific := seed.SpecificFor(g.FM.Rows)
	c.block = max(min(k/8, k-specific-2*mismatches), min(k*2/5, k+1-specific*(mismatches+1)), 1)
	return c
}

func (c *counter) count(s *Stretch) error {
	c.letters, c.crowded = c.searcher.Text().AppendLetters(c.letters[:0], s.Start, s.Start+len(s.Places)+c.k-1), c.crowded[:0]
	clear(s.Places)
	first := 0
	for c.block > 1 && first < len(s.Places) {
		end := min(first+c.pacer.Size()*c.block, len(s.Places))
		c.countBlocks(s.Places, first, end)
		first = end
	}
	for ; first < len(s.Places); first++ {
		c.crowded = append(c.crowded, first)
	}
	for rest := c.crowded; len(rest) > 0; {
		some := rest[:min(len(rest), 64)]
		c.whole.Reset(len(some), len(some)*c.k)
		for _, at := range some {
			c.whole.AddRead(c.letters[at : at+c.k])
		}
		for i, counts := range c.searcher.Count(&c.whole) {
			for _, count := range counts {
				s.Places[some[i]] += count
			}
		}
		rest = rest[len(some):]
	}
	return nil
}

// countBlocks counts the places of the K-mers from first up to end, a block at a time.
func (c *counter) countBlocks(places []int64, first, end int) {
	blocks := (end - first + c.block - 1) / c.block
	c.shared.Reset(blocks, blocks*c.k)
	c.whole.Reset(blocks, blocks*(c.k+c.block))
	c.requests = c.requests[:0]
	for at := first; at < end; at += c.block {
		last := min(at+c.block, end) - 1
		c.shared.AddRead(c.letters[last : at+c.k])
		c.whole.AddRead(c.letters[at : last+c.k])
		c.requests = append(c.requests, search.Request{Enough: mostLocated, AtOnce: true})
	}
	text, outcomes := c.searcher.Text(), c.searcher.Find(&c.shared, c.requests)
	c.pacer.Saw(outcomes)
	for i, o := range outcomes {
		at := first + i*c.block
		block := places[at:min(at+c.block, end)]
		if o.Proved <= c.mismatches {
			for j := range block {
				c.crowded = append(c.crowded, at+j)
			}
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
