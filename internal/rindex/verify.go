package rindex

import (
	"context"
	"errors"
	"slices"

	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/parallel"
)

// Verify decodes the whole text, derives the samples again, and compares them. It also sees that the second half of the text is
// the reverse complement of the first, and hands check each stretch of the first, from several goroutines.
func (x *Index) Verify(ctx context.Context, threads int, check func(symbols []byte, start int) error) error {
	v := verifier{Index: x, heads: make([]int, x.pieceCount), ends: make([]int, x.pieceCount)}
	// Many landmarks lie in each stretch, so that their walks overlap.
	middle, stretch := x.Rows/2, min(256*(x.Rows/x.landmarkCount), 1<<24)
	err := parallel.For(ctx, threads, middle/stretch+1, func(_, task int) error {
		start, end := task*stretch, min((task+1)*stretch, middle+1)
		own, sound := v.decode(start, end)
		// The separator between the strands is its own mirror, and the last one is out of reach.
		mirror, mirrorSound := v.decode(x.Rows-min(end, middle), min(x.Rows-start, x.Rows-1))
		if !sound || !mirrorSound {
			return errors.New("its runs do not lead from one landmark to the next")
		}
		for i, symbol := range mirror {
			if own[min(end, middle)-1-i-start] != Complement(symbol) {
				return errors.New("its two strands differ")
			}
		}
		return check(own, start)
	})
	if err != nil {
		return err
	}
	var scratch mem.Arena
	defer scratch.Free()
	words, err := v.transform().Encode(ctx, &scratch, x.Gap, threads)
	if err == nil && !slices.Equal(words, x.Words) {
		err = errors.New("its samples do not follow from its runs")
	}
	return err
}

// A verifier notes the positions of the first and the last row of each piece.
type verifier struct {
	*Index
	heads, ends []int
}

func (v *verifier) decode(start, end int) (symbols []byte, sound bool) {
	symbols, cursor := make([]byte, end-start), Cursor{Index: v.Index}
	sound = cursor.walk(start, end, func(position int, s spot) {
		symbols[position-1-start] = v.pieceAt(s).symbol()
		number := s.block*blockPieces + s.piece
		if s.offset == 0 {
			v.heads[number] = position
		}
		if v.endsPiece(s) {
			v.ends[number] = position
		}
	})
	return symbols, sound && !slices.Contains(symbols, Start)
}

func (v *verifier) transform() *Transform {
	t, runs := new(Transform), make([]Run, 0, v.Runs)
	for i, p := range v.pieces {
		runs = AppendRun(runs, NewRun(p.symbol(), p.length(), v.heads[i], v.ends[i]))
	}
	t.Append(runs)
	for i := range v.landmarkCount {
		t.Landmarks = append(t.Landmarks, v.landmark(i))
	}
	return t
}
