package archive

import (
	"bytes"
	"context"
	"errors"
	"slices"

	"github.com/fmalign/fmalign/index/internal/store"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/parallel"
)

// derive completes a genome that has only its layout, its PhraseWords and the rows of its BWT.
func derive(ctx context.Context, g *genome.Genome, header store.Header, landmarks []int, threads int) (err error) {
	g.FM.Seal()
	if header.Compact == 0 {
		g.Text = mem.Make[uint64](&g.Memory, genome.TextWords(g.FM.Rows))
	}
	const together = 64
	walkers := slices.Repeat([]walker{{genome: g, cursor: fm.Cursor{Index: &g.FM}}}, threads)
	err = parallel.Ranges(ctx, threads, len(landmarks), together, func(worker, first, end int) {
		walkers[worker].read(first, landmarks[first:end])
	})
	if err != nil {
		return err
	}
	if g.Converted {
		g.Unconvert()
	}
	if err := g.FM.DeriveKmers(ctx, &g.Memory, int(header.KmerLength), threads); err != nil {
		return err
	}
	return header.OpenPhrases(g, "collection", func() error {
		if err := g.DeriveCopies(ctx, threads); err != nil {
			return err
		}
		return g.CheckOverlaps()
	})
}

// A walker reads many stretches at once, each backwards from its landmark.
type walker struct {
	genome   *genome.Genome
	cursor   fm.Cursor
	decoders []fm.Decoder
	burst    mem.Prefetcher
}

// read stores the text and the samples of the stretches from first on.
func (w *walker) read(first int, landmarks []int) {
	g := w.genome
	for i, row := range landmarks {
		w.decoders = append(w.decoders, fm.Decoder{Sighting: fm.Sighting{Row: row, Position: stretchEnd(first+i, g.FM.Rows)}})
	}
	for len(w.decoders) > 0 {
		w.storeSamples(w.cursor.SurveyWord(w.decoders))
		for i := range w.decoders {
			if d := &w.decoders[i]; !g.Compact() {
				g.Text[d.Position/32], g.Text[d.Position/32+1] = d.Low, d.High
			} else if d.Position%genome.ChunkBases == 0 {
				g.Inverse.Fill(d.Position/genome.ChunkBases, d.Row)
			}
		}
		w.decoders = slices.DeleteFunc(w.decoders, func(d fm.Decoder) bool { return d.Position%stretchBases == 0 })
	}
}

func (w *walker) storeSamples(sightings []fm.Sighting) {
	index := &w.genome.FM
	w.burst.Each(len(sightings), func(first, end int) {
		for _, s := range sightings[first:end] {
			index.Samples.Prefetch(&w.burst, s.Row>>index.SampleShift)
		}
	}, func(first, end int) {
		for _, s := range sightings[first:end] {
			index.Samples.Fill(s.Row>>index.SampleShift, s.Position)
		}
	})
}

// Verify checks that every part of a genome is what its BWT gives.
func Verify(ctx context.Context, g *genome.Genome, threads int) (err error) {
	twin := genome.New(g.Converted)
	twin.Layout, twin.PhraseWords = g.Layout, g.PhraseWords
	defer twin.Memory.Free()
	defer parallel.Catch(&err)
	twin.Allocate(g.FM.Rows, g.FM.SampleShift, g.Compact())
	for row := 0; row < g.FM.Rows; row += 64 {
		low, high := g.FM.Planes(row)
		twin.FM.Fill(row, low, high)
	}
	landmarks, err := landmarksOf(ctx, &g.FM, threads)
	if err == nil {
		err = derive(ctx, twin, store.NewHeader(magic, g, 0), landmarks, threads)
	}
	if err != nil {
		return err
	}
	if !bytes.Equal(digestOf(twin), digestOf(g)) {
		return store.Damaged("index", errors.New("its parts do not follow from its BWT"))
	}
	return nil
}
