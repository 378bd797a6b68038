package build

import (
	"context"
	"encoding/binary"
	"fmt"

	"github.com/fmalign/fmalign/index/internal/pfp"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/parallel"
	"github.com/fmalign/fmalign/internal/rindex"
)

// On bacterial strains, phrases of this length give the dictionary and the parse about the same weight.
const triggerBases, phraseSymbols = 10, 80

// RunLength builds the r-index of some genomes. It reads each once, and keeps only their parse.
func RunLength(ctx context.Context, options Options, members []Member) (_ *genome.Genome, err error) {
	g := genome.New(false)
	defer g.Memory.FreeOnError(&err)
	defer parallel.Catch(&err)
	c, reading := newGatherer(options, "run-length index", &g.Layout), true
	besides := func() int {
		if reading {
			return c.budget.always(0) + min(c.budget.aheadBytes(), c.Threads*loaderBatches*listGrowth*basesAhead/4) + c.contigBytes
		}
		return c.budget.always(0)
	}
	parser := pfp.NewParser(pfp.Options{
		TriggerBases: triggerBases, PhraseSymbols: phraseSymbols, Threads: options.Threads, Progress: options.Progress,
		Admit: func(bytes int) error { return c.allow(besides() + bytes) },
	})
	c.needed = func() int { return besides() + parser.Footprint() }
	symbols := make([]byte, streamedSymbols+32)
	err = c.gather(ctx, members, func(contig *loadedContig, _ int) error { return contig.stream(ctx, parser, symbols) })
	if err != nil {
		return nil, err
	}
	reading = false
	transform, err := parser.Finish(ctx)
	if err != nil {
		return nil, err
	}
	options.Progress("sampling runs", 0, 0)
	transform.ThinLandmarks()
	g.RunWords, err = transform.Encode(ctx, &g.Memory, 1<<options.SampleShift, options.Threads)
	if err != nil {
		return nil, err
	}
	g.MemberWords = genome.MemberWords(c.members)
	rows := paddedLength(c.bases)
	if plain := c.budget.transformBytes(rows) + rows/4 + kmerTableBytes(rows)*3/4; 8*len(g.RunWords) > plain {
		options.Warn(fmt.Sprintf("the sequence repeats too little for a run-length index: its runs have %.1f rows on average, and a plain index would be smaller",
			float64(transform.Rows)/float64(transform.Runs)))
	}
	return g, g.AttachRunLength()
}

// streamedSymbols is how many are unpacked at a time.
const streamedSymbols = 1 << 16

// fourSymbols has those of each byte of four codes, the first in the lowest byte.
var fourSymbols = func() (table [256]uint32) {
	for codes := range table {
		for i := range 4 {
			table[codes] |= uint32(byte(codes>>(6-2*i)&3)+rindex.FirstBase) << (8 * i)
		}
	}
	return table
}()

// stream writes each segment of a contig to a parser, and a separator after it. It unpacks them into some scratch space.
func (c *loadedContig) stream(ctx context.Context, parser *pfp.Parser, symbols []byte) error {
	runs := c.layout.Runs
	for _, segment := range c.layout.Segments {
		for start := segment.Start; start < segment.End; start += streamedSymbols {
			end := min(start+streamedSymbols, segment.End)
			for at := 0; at < end-start; at += 32 {
				codes := c.text.window(start + at)
				for i := range 8 {
					binary.LittleEndian.PutUint32(symbols[at+4*i:], fourSymbols[byte(codes>>(56-8*i))])
				}
			}
			for ; len(runs) > 0 && runs[0].Start < end; runs = runs[1:] {
				for position := max(runs[0].Start, start); position < min(runs[0].End(), end); position++ {
					symbols[position-start] = rindex.Unknown
				}
				if runs[0].End() > end {
					break
				}
			}
			if err := parser.Write(ctx, symbols[:end-start]); err != nil {
				return err
			}
		}
		if err := parser.Write(ctx, []byte{rindex.Separator}); err != nil {
			return err
		}
	}
	return nil
}
