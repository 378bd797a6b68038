package rindex

import (
	"context"
	"errors"
	"iter"
	"slices"
	"sort"

	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/parallel"
	"github.com/fmalign/fmalign/internal/radix"
)

// A Run is some rows with one symbol in the BWT. Head and End are the positions of the first and the last.
type Run struct {
	Head, End int
	// size has the length above the symbol.
	size int
}

// RunBytes is the most memory that a run takes until Encode has returned.
const RunBytes = 24 + 24

// NewRun returns a run.
func NewRun(symbol byte, length, head, end int) Run { return Run{head, end, length<<3 | int(symbol)} }

// Symbol returns the run's.
func (r *Run) Symbol() byte { return byte(r.size & 7) }

// Length returns its number of rows.
func (r *Run) Length() int { return r.size >> 3 }

// AppendRun appends a run, or joins it to the last if that has its symbol.
func AppendRun(runs []Run, r Run) []Run {
	if last := len(runs) - 1; last >= 0 && runs[last].Symbol() == r.Symbol() {
		runs[last].End, runs[last].size = r.End, runs[last].size+r.Length()<<3
		return runs
	}
	return append(runs, r)
}

// A Transform is a BWT as it is built. The text starts and ends with a separator, and a suffix sorts before those that it is a prefix of.
type Transform struct {
	Rows, Runs int
	// chunks hold the runs. They are never copied, since they are most of a build's memory.
	chunks [][]Run
	// Landmarks include the first and the last position, in any order.
	Landmarks []Landmark
}

// Append adds some runs, of which no two neighbours have one symbol. It keeps the slice.
func (t *Transform) Append(runs []Run) {
	for i := range runs {
		t.Rows += runs[i].Length()
	}
	if len(t.chunks) > 0 && len(runs) > 0 {
		if last := t.chunks[len(t.chunks)-1]; last[len(last)-1].Symbol() == runs[0].Symbol() {
			AppendRun(last, runs[0])
			runs = runs[1:]
		}
	}
	if len(runs) > 0 {
		t.chunks, t.Runs = append(t.chunks, runs), t.Runs+len(runs)
	}
}

func (t *Transform) all() iter.Seq[*Run] {
	return func(yield func(*Run) bool) {
		for _, chunk := range t.chunks {
			for i := range chunk {
				if !yield(&chunk[i]) {
					return
				}
			}
		}
	}
}

// ThinLandmarks sorts them, and keeps only so many that they take little room beside the runs.
// Those at separators all stay: among many copies the others lie far apart, and each short contig would be decoded from afar.
func (t *Transform) ThinLandmarks() {
	const runsToEach = 32
	separators := 1 // the last one is before no suffix
	for r := range t.all() {
		if r.Symbol() == Separator {
			separators += r.Length()
		}
	}
	slices.SortFunc(t.Landmarks, func(a, b Landmark) int { return a.Position - b.Position })
	spacing, kept := t.Rows/t.Runs*runsToEach, t.Landmarks[:1]
	for _, l := range t.Landmarks[1:] {
		if l.Position/spacing != kept[len(kept)-1].Position/spacing || l.Row < separators {
			kept = append(kept, l)
		}
	}
	t.Landmarks = kept
}

// A positionSet is a sorted list that can be searched quickly.
type positionSet struct {
	positions []uint64
	cells     directory
}

// indexOf returns the place of a position in the list, or -1.
func (s *positionSet) indexOf(position int) int {
	cell := position >> s.cells.shift
	first, last := int(s.cells.items[cell]), int(s.cells.items[cell+1])
	at := first + sort.Search(last-first, func(i int) bool { return int(s.positions[first+i+1]) > position })
	if int(s.positions[at]) != position {
		return -1
	}
	return at
}

// thin sorts a position of each run, and has keep choose among them, in place.
func (t *Transform) thin(position func(*Run) int, keep func(sorted []uint64) []uint64) (s positionSet) {
	var scratch mem.Arena
	defer scratch.Free()
	sorted := mem.Make[uint64](&scratch, t.Runs)[:0]
	for r := range t.all() {
		sorted = append(sorted, uint64(position(r)))
	}
	sorter := radix.Sorter[uint64]{Limit: 1 << 17}
	sorter.SortBits(sorted, 0, 64)
	s.positions = slices.Clone(keep(sorted))
	s.cells = newDirectory(nil, t.Rows, len(s.positions), len(s.positions), func(i int) int { return int(s.positions[i]) })
	return s
}

// Encode returns the words of an index with samples at least gap positions apart. The landmarks must be sorted.
func (t *Transform) Encode(ctx context.Context, arena *mem.Arena, gap, threads int) ([]uint64, error) {
	var samples, marks positionSet
	// crowded tells the marks that stand for a stretch of several.
	var crowded []bool
	tasks := []func(){
		func() {
			samples = t.thin(func(r *Run) int { return r.End }, func(ends []uint64) []uint64 {
				kept := ends[:1]
				for _, end := range ends[1:] {
					if int(end-kept[len(kept)-1]) >= gap {
						kept = append(kept, end)
					}
				}
				return kept
			})
		},
		func() {
			marks = t.thin(func(r *Run) int { return r.Head }, func(heads []uint64) (kept []uint64) {
				kept = heads[:0]
				for i, head := range heads {
					near := i+1 == len(heads) || int(heads[i+1]-head) <= gap
					if !near || i == 0 || !crowded[len(crowded)-1] {
						kept, crowded = append(kept, head), append(crowded, near)
					}
				}
				return kept
			})
		},
	}
	err := parallel.Ranges(ctx, threads, len(tasks), 1, func(_, task, _ int) { tasks[task]() })
	if err != nil {
		return nil, err
	}
	p := parts{Gap: gap, sampleCount: len(samples.positions), markCount: len(marks.positions), landmarkCount: len(t.Landmarks)}
	for r := range t.all() {
		p.pieceCount += (r.Length() + longestPiece - 1) / longestPiece
	}
	if p.pieceCount > mostPieces || max(p.markCount, p.sampleCount) > mostMarks {
		return nil, errors.New("the BWT has too many runs for a run-length index")
	}
	words := mem.Make[uint64](arena, p.words(t.Rows))
	copy(words, []uint64{uint64(gap), uint64(p.pieceCount), uint64(p.sampleCount), uint64(p.markCount), uint64(p.landmarkCount)})
	p.attach(words, t.Rows)
	tasks = []func(){func() { t.fillRuns(&p, &samples) }, func() { t.fillMarks(&p, &marks, crowded) }}
	for i, l := range t.Landmarks {
		p.landmarks.FillRun(2*i, []int{l.Position, l.Row})
	}
	return words, parallel.Ranges(ctx, threads, len(tasks), 1, func(_, task, _ int) { tasks[task]() })
}

func (t *Transform) fillRuns(p *parts, samples *positionSet) {
	pieces, count := p.pieces[:0], 0
	for r := range t.all() {
		for left := r.Length(); left > 0; left -= longestPiece {
			pieces = append(pieces, piece(r.Symbol())<<lengthBits|piece(min(left, longestPiece)))
		}
		if last := len(pieces) - 1; samples.indexOf(r.End) >= 0 {
			p.sampled[last/blockPieces] |= 1 << (last % blockPieces)
			p.samples.Fill(count, r.End)
			count++
		}
	}
}

func (t *Transform) fillMarks(p *parts, marks *positionSet, crowded []bool) {
	above := t.Rows
	for r := range t.all() {
		if mark := marks.indexOf(r.Head); mark >= 0 {
			if crowded[mark] {
				above = t.Rows
			}
			p.marks.FillRun(2*mark, []int{r.Head, above})
		}
		above = r.End
	}
}
