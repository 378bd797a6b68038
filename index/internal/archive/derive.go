package archive

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/fmalign/fmalign/index/internal/store"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/parallel"
)

// landmarkRows is the rows to each landmark, which is the first sampled row among them.
const landmarkRows = 1 << 14

type landmark struct {
	row, position int
}

func landmarksOf(index *fm.Index) (landmarks []landmark) {
	for row := 0; row < index.Rows; row += landmarkRows {
		group := row >> index.SampleShift
		landmarks = append(landmarks, landmark{index.SampledRow(group), index.Samples.At(group)})
	}
	return landmarks
}

func encodeLandmarks(landmarks []landmark) (data []byte) {
	for _, l := range landmarks {
		data = binary.AppendUvarint(data, uint64(l.position))
	}
	return data
}

func decodeLandmarks(data []byte, index *fm.Index) (landmarks []landmark, err error) {
	for row := 0; row < index.Rows; row += landmarkRows {
		position, size := binary.Uvarint(data)
		if size <= 0 || position >= uint64(index.Rows) {
			return nil, errors.New("its landmarks are inconsistent")
		}
		landmarks, data = append(landmarks, landmark{index.SampledRow(row >> index.SampleShift), int(position)}), data[size:]
	}
	return landmarks, nil
}

// derive completes a genome that has only its layout and the rows of its BWT.
func derive(ctx context.Context, g *genome.Genome, landmarks []landmark, compact bool, threads int) (err error) {
	g.FM.Seal()
	if !compact {
		if g.Text, err = mem.Make[uint64](&g.Memory, genome.TextWords(g.FM.Rows)); err != nil {
			return err
		}
	}
	slices.SortFunc(landmarks, func(a, b landmark) int { return a.position - b.position })
	var next atomic.Int64
	err = parallel.For(ctx, threads, threads, func(_, _ int) error {
		return (&walker{genome: g, landmarks: landmarks, next: &next}).run(ctx)
	})
	if err != nil {
		return err
	}
	return g.FM.DeriveKmers(ctx, &g.Memory, threads)
}

// A walker follows LF from many landmarks at once, each as far as the one before
// it in the text. Its walks are in step: all are at a position that is the same
// modulo 64, so that all finish a word of the text together.
type walker struct {
	genome    *genome.Genome
	landmarks []landmark
	next      *atomic.Int64
	decoders  []fm.Decoder
	walks     []walk
	sampled   []fm.Sighting
}

type walk struct {
	position, left int
}

func (w *walker) run(ctx context.Context) error {
	const atOnce = 128
	index := &w.genome.FM
	for ctx.Err() == nil {
		for more := true; more && len(w.walks) < atOnce; {
			more = w.begin()
		}
		if len(w.walks) == 0 {
			return nil
		}
		for step := range 64 {
			index.Decode(w.decoders, 1)
			w.sampled = index.AppendSampled(w.sampled, w.decoders, step)
		}
		w.finishWords()
	}
	return context.Cause(ctx)
}

// begin starts the walk from the next landmark, if there is one. A walk runs
// between the starts of the words that two landmarks lie in.
func (w *walker) begin() bool {
	i := int(w.next.Add(1)) - 1
	if i >= len(w.landmarks) {
		return false
	}
	index, from := &w.genome.FM, w.landmarks[i]
	for ; from.position%64 != 0; from.position-- {
		from.row = index.LF(index.At(from.row), from.row)
	}
	stop := w.landmarks[len(w.landmarks)-1].position&^63 - index.Rows
	if i > 0 {
		stop = w.landmarks[i-1].position &^ 63
	}
	if words := (from.position - stop) / 64; words > 0 {
		w.decoders = append(w.decoders, fm.Decoder{Row: from.row})
		w.walks = append(w.walks, walk{cmp.Or(from.position, index.Rows), words})
	}
	return true
}

// finishWords stores what the last 64 steps found, and drops the walks that have arrived.
func (w *walker) finishWords() {
	g := w.genome
	var burst mem.Prefetcher
	for _, l := range w.sampled {
		g.FM.Samples.Prefetch(&burst, l.Row>>g.FM.SampleShift)
	}
	for i := 0; i < len(w.walks) && !g.Compact(); i++ {
		burst.Add(unsafe.Pointer(&g.Text[w.walks[i].position/32-2]), 0)
	}
	burst.Flush()
	for _, l := range w.sampled {
		g.FM.Samples.Fill(l.Row>>g.FM.SampleShift, w.walks[l.Decoder].position-int(l.Step)-1)
	}
	w.sampled = w.sampled[:0]
	kept := 0
	for i, d := range w.decoders {
		position := w.walks[i].position - 64
		if !g.Compact() {
			g.Text[position/32], g.Text[position/32+1] = d.Low, d.High
		} else if position%genome.ChunkBases == 0 {
			g.Inverse.Fill(position/genome.ChunkBases, d.Row)
		}
		if left := w.walks[i].left - 1; left > 0 {
			w.decoders[kept], w.walks[kept] = d, walk{cmp.Or(position, g.FM.Rows), left}
			kept++
		}
	}
	w.decoders, w.walks = w.decoders[:kept], w.walks[:kept]
}

// Verify checks that every part of a genome is what its BWT gives.
func Verify(ctx context.Context, g *genome.Genome, threads int) error {
	twin := &genome.Genome{Layout: g.Layout}
	defer twin.Memory.Free()
	if err := twin.Allocate(g.FM.Rows, g.FM.SampleShift, g.Compact()); err != nil {
		return err
	}
	for row := 0; row < g.FM.Rows; row += 64 {
		low, high := g.FM.Planes(row)
		twin.FM.Fill(row, low, high)
	}
	landmarks, err := decodeLandmarks(encodeLandmarks(landmarksOf(&g.FM)), &twin.FM)
	if err == nil {
		err = derive(ctx, twin, landmarks, g.Compact(), threads)
	}
	if err != nil {
		return err
	}
	if !bytes.Equal(digestOf(twin), digestOf(g)) {
		return store.Damaged("index", errors.New("its parts do not follow from its BWT"))
	}
	return nil
}
