package seed

import (
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/mem"
)

// A Neighbour is a string of the text that differs from one of some seeds in a single base, or in none.
type Neighbour struct {
	// Seed is the place of that one in the list.
	Seed int
	Rows fm.Interval
}

// AppendNeighbours appends those of a span of each of some read strands. No span is empty. It uses up the seeds' Rows.
func (s *Seeder) AppendNeighbours(found []Neighbour, readStrands []dna.ReadStrand, seeds []Seed) []Neighbour {
	for i := range seeds {
		seeds[i].Rows = fm.Interval{End: s.cursor.Rows}
	}
	var burst mem.Prefetcher
	for depth, running := int32(1), true; running; depth++ {
		first := len(found)
		running, s.searches = false, s.searches[:0]
		for i := range seeds {
			p, t := &seeds[i], &s.States[readStrands[i]]
			at := p.End - depth
			if at < p.Start || p.Rows.Len() == 0 {
				continue
			}
			var firsts, ends [4]int
			s.cursor.LFs(p.Rows.First, &firsts)
			s.cursor.LFs(p.Rows.End, &ends)
			p.Rows = fm.Interval{}
			for code := range firsts {
				switch rows := (fm.Interval{First: firsts[code], End: ends[code]}); {
				case rows.Len() == 0:
				case code == int(t.Codes[at]) && at > p.Start:
					p.Rows, running = rows, true
					s.cursor.Prefetch(&burst, rows)
				case t.PlainFrom(int(at)) <= int(p.Start):
					found = append(found, Neighbour{Seed: i})
					s.searches = append(s.searches, fm.Search{Interval: rows, At: int32(t.Offset) + at, Stop: int32(t.Offset) + p.Start})
				}
			}
		}
		burst.Flush()
		s.cursor.Run(s.codes, s.searches, 0)
		kept := found[:first]
		for i, search := range s.searches {
			if search.Len() > 0 {
				kept = append(kept, Neighbour{found[first+i].Seed, search.Interval})
			}
		}
		found = kept
	}
	return found
}
