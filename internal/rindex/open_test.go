package rindex

import (
	"math"
	"slices"
	"testing"

	"github.com/fmalign/fmalign/internal/mem"
)

// A draft is the content of a file, in a form that is easy to spoil.
type draft struct {
	gap                       int
	pieces                    []piece
	sampled                   uint16
	samples, marks, landmarks []int
}

const draftRows = 5

func pieceOf(symbol byte, length int) piece { return piece(symbol)<<lengthBits | piece(length) }

// newDraft returns one that Open takes.
func newDraft() *draft {
	return &draft{
		gap: 1, pieces: []piece{pieceOf(FirstBase, 2), pieceOf(Start, 1), pieceOf(Separator, 2)},
		sampled: 1, samples: []int{4}, marks: []int{0, 1, 2, draftRows}, landmarks: []int{0, 1, 4, 0},
	}
}

func (d *draft) words() []uint64 {
	p := parts{pieceCount: len(d.pieces), sampleCount: len(d.samples), markCount: len(d.marks) / 2, landmarkCount: len(d.landmarks) / 2}
	words := make([]uint64, p.words(draftRows))
	for i, count := range []int{d.gap, p.pieceCount, p.sampleCount, p.markCount, p.landmarkCount} {
		words[i] = uint64(count)
	}
	p.attach(words, draftRows)
	copy(p.pieces, d.pieces)
	p.sampled[0] = d.sampled
	p.samples.FillRun(0, d.samples)
	p.marks.FillRun(0, d.marks)
	p.landmarks.FillRun(0, d.landmarks)
	return words
}

// Most commands never call Verify, so Open alone must keep their walks within the arrays.
func TestOpenRefusesEachInconsistency(t *testing.T) {
	var arena mem.Arena
	defer arena.Free()
	sound := newDraft().words()
	if _, err := Open(&arena, sound, draftRows); err != nil {
		t.Fatal(err)
	}
	files := map[string][]uint64{"no counts": sound[:headerWords-1], "a word more": append(slices.Clone(sound), 0)}
	// As an int this count is -1, whose pieces and bits take no words.
	files["endless pieces"] = slices.Delete(slices.Clone(sound), headerWords, headerWords+2)
	files["endless pieces"][1] = math.MaxUint64
	for name, spoil := range map[string]func(d *draft){
		"no gap":                 func(d *draft) { d.gap = 0 },
		"too wide a gap":         func(d *draft) { d.gap = mostGap + 1 },
		"an empty piece":         func(d *draft) { d.pieces = append(d.pieces, pieceOf(FirstBase, 0)) },
		"a row more":             func(d *draft) { d.pieces[0]++ },
		"no start":               func(d *draft) { d.pieces[1] = pieceOf(Unknown, 1) },
		"padding":                func(d *draft) { d.pieces[0] = pieceOf(padding, 2) },
		"a missing sample":       func(d *draft) { d.sampled = 3 },
		"a sample past the end":  func(d *draft) { d.samples[0] = draftRows },
		"no marks":               func(d *draft) { d.marks = nil },
		"no mark at the start":   func(d *draft) { d.marks[0] = 1 },
		"a mark twice":           func(d *draft) { d.marks[2] = 0 },
		"a mark past the end":    func(d *draft) { d.marks[2] = draftRows },
		"φ past the end":         func(d *draft) { d.marks[1] = draftRows + 1 },
		"no landmarks":           func(d *draft) { d.landmarks = nil },
		"a row past the end":     func(d *draft) { d.landmarks[1] = draftRows },
		"no landmark at the end": func(d *draft) { d.landmarks[2] = 3 },
	} {
		d := newDraft()
		spoil(d)
		files[name] = d.words()
	}
	for name, words := range files {
		if _, err := Open(&arena, words, draftRows); err == nil {
			t.Errorf("a file with %s opens", name)
		}
	}
}
