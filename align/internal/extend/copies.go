package extend

import (
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/proof"
	"github.com/fmalign/fmalign/internal/seed"
)

// A Spreader finds, in a collection, all the places that a hit stands for.
type Spreader struct {
	Seeder *seed.Seeder
	window []dna.Word
	equal  mem.Pool[genome.Copy]
}

// Reset frees the places that were appended so far.
func (s *Spreader) Reset() { s.equal.Reset() }

// AppendPlaces appends every place that has the same text as one of a read's hits. A place may come twice.
func (s *Spreader) AppendPlaces(places []hit.Places, read int, set *hit.Set) []hit.Places {
	for i := range set.Hits {
		h, before := &set.Hits[i], len(places)
		track := dna.TrackOf(read, h.Strand)
		for run := range h.Runs() {
			if class := s.Seeder.Class(track, h.Segment, run.Diagonal); class != 0 && spans(set, h, run.Diagonal) {
				places = s.appendClass(places, class, h.Start-run.Diagonal, int32(i))
			}
		}
		if len(places) > before {
			continue
		}
		if diagonal := h.FirstDiagonal(); spans(set, h, diagonal) && s.Seeder.Classify(track, h.Segment, diagonal) != 0 {
			places = s.appendClass(places, s.Seeder.Class(track, h.Segment, diagonal), h.Start-diagonal, int32(i))
		} else {
			places = s.appendEqual(places, h, int32(i))
		}
	}
	return places
}

// spans says whether the places of a diagonal's class are alike over the whole of a hit.
func spans(set *hit.Set, h *hit.Hit, diagonal int) bool {
	return h.Start >= diagonal-seed.ClassMargin && h.End <= diagonal+int(set.Length)+seed.ClassMargin
}

func (s *Spreader) appendClass(places []hit.Places, class int32, offset int, number int32) []hit.Places {
	for class != 0 {
		var r *seed.CopyRange
		r, class = s.Seeder.NextRange(class)
		places = append(places, hit.Places{Copies: r.Copies, Shift: r.Shift + offset, Hit: number})
	}
	return places
}

// appendEqual finds the copies of a hit that has no class, by comparing their text with its own.
func (s *Spreader) appendEqual(places []hit.Places, h *hit.Hit, number int32) []hit.Places {
	text, length := s.Seeder.Text, h.End-h.Start
	hashAt := func(segment, start int) uint64 {
		s.window = text.Window(s.window, &text.Segments[segment], start, length)
		return dna.Hash(s.window, length)
	}
	own, source := hashAt(int(h.Segment), h.Start), text.Phrases.SourceOf(h.Start)
	var copies []genome.Copy
	text.EachCopy(source, source, length, 0, func(segment, start int) bool {
		same := start+length <= text.Segments[segment].End && hashAt(segment, start) == own
		if same {
			*s.equal.Extend(&copies) = genome.NewCopy(start, segment)
		}
		return same
	})
	return append(places, hit.Places{Copies: copies, Hit: number})
}

// Lift makes diagonals of the other genomes' versions of a read's hits from number first on. Flush the seeder afterwards.
func (s *Spreader) Lift(read int, set *hit.Set, first int) {
	step := int(s.Seeder.Text.LongestSeed)
	for i := first; i < len(set.Hits); i++ {
		for run := range set.Hits[i].Runs() {
			for at := run.From; at < run.To; at += step {
				s.Seeder.Lift(dna.TrackOf(read, set.Hits[i].Strand), run.Diagonal, proof.Span{Start: int32(at), End: int32(min(at+step, run.To))})
			}
		}
	}
}
