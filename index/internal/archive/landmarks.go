package archive

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/fmalign/fmalign/index/internal/store"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/parallel"
)

// A landmark is the row of a text position. They follow from the BWT, but only
// one after another; with them, the stretches between can be read all at once.

// stretchBases is the spacing of the landmarks.
const stretchBases = 1 << 14

func stretchCount(rows int) int { return (rows + stretchBases - 1) / stretchBases }

// stretchEnd returns the position of a stretch's landmark. The last is position 0 of the circle.
func stretchEnd(stretch, rows int) int { return min((stretch+1)*stretchBases, rows) }

// landmarksOf finds the row at the end of each stretch, by LF from the next sample in the text.
func landmarksOf(ctx context.Context, index *fm.Index, threads int) ([]int, error) {
	count := stretchCount(index.Rows)
	// The first sample of each stretch, or one further on if it has none.
	firsts := slices.Repeat([]fm.Sighting{{Position: math.MaxInt}}, count)
	for group := range index.Rows >> index.SampleShift {
		position := index.Samples.At(group)
		if position >= index.Rows {
			return nil, store.Damaged("index", errors.New("a sample lies beyond its text"))
		}
		if first := &firsts[position/stretchBases]; position < first.Position {
			*first = fm.Sighting{Row: index.SampledRow(group), Position: position}
		}
	}
	firsts = append(firsts, slices.MinFunc(firsts, func(a, b fm.Sighting) int { return cmp.Compare(a.Position, b.Position) }))
	firsts[count].Position += index.Rows
	for stretch := count - 1; stretch > 0; stretch-- {
		if firsts[stretch].Position == math.MaxInt {
			firsts[stretch] = firsts[stretch+1]
		}
	}
	landmarks := make([]int, count)
	return landmarks, parallel.For(ctx, threads, count, func(_, stretch int) error {
		at := firsts[stretch+1]
		for ; at.Position > stretchEnd(stretch, index.Rows); at.Position-- {
			at.Row = index.LF(index.At(at.Row), at.Row)
		}
		landmarks[stretch] = at.Row
		return nil
	})
}

func encodeLandmarks(landmarks []int) (data []byte) {
	for _, row := range landmarks {
		data = binary.AppendUvarint(data, uint64(row))
	}
	return data
}

func decodeLandmarks(data []byte, rows int) (landmarks []int, err error) {
	for range stretchCount(rows) {
		row, size := binary.Uvarint(data)
		if size <= 0 || row >= uint64(rows) {
			return nil, errors.New("its landmarks are inconsistent")
		}
		landmarks, data = append(landmarks, int(row)), data[size:]
	}
	return landmarks, nil
}
