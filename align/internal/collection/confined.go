package collection

import (
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/align/internal/long"
	"github.com/fmalign/fmalign/internal/genome"
)

// A confined aligns long reads in one genome of a collection.
type confined struct {
	engine *long.Engine
	judge  *judge.Judge
	genome int32
}

func newConfined(text *genome.Reader, s *selector, options judge.Options) *confined {
	c := &confined{judge: judge.New(&text.Layout, options)}
	copier := &anchorCopier{text: text, selector: s}
	c.engine = long.New(text, &c.judge.Options)
	c.engine.Confine(func(inCore []long.Anchor) []long.Anchor { return copier.anchorsIn(c.genome, inCore) })
	return c
}

// parts returns those of a read in a genome, which are valid until the next call.
func (c *confined) parts(r judge.Read, codes []byte, genome int32) []judge.Reported {
	r.Found = &hit.Set{Length: r.Found.Length, MinScore: r.Found.MinScore, Perfect: r.Found.Perfect, Best: -1}
	template := judge.Template{r}
	c.genome = genome
	c.judge.Admit(template)
	c.engine.Search(codes, template, nil)
	c.judge.Choose(template)
	return c.judge.Decide(template)[0].Hits
}

// An anchorCopier moves anchors from the core to a genome.
type anchorCopier struct {
	text     *genome.Reader
	selector *selector
	anchors  []long.Anchor
}

// anchorsIn returns the copies of some anchors in one genome. They are valid until the next call.
func (c *anchorCopier) anchorsIn(g int32, inCore []long.Anchor) []long.Anchor {
	first, end := c.selector.segmentsOf(g)
	c.anchors = c.anchors[:0]
	for _, a := range inCore {
		groups, copies := c.text.Phrases.Bucket(a.Position)
		offset, shift := a.Position&(1<<genome.BucketShift-1), genome.Shift(a.Position, a.Position)
		for _, group := range groups {
			for rest := copies[:group.Count()]; group.Holds(offset) && len(rest) > 0; {
				rest = genome.FirstIn(rest, first, end)
				if len(rest) > 0 {
					a.Position, a.Segment, rest = rest[0].Base()+shift, rest[0].Segment(), rest[1:]
					c.anchors = append(c.anchors, a)
				}
			}
			copies = copies[group.Count():]
		}
	}
	return c.anchors
}
