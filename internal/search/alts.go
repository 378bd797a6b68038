package search

import "github.com/fmalign/fmalign/internal/dna"

// A sequence with manyAlts known copies on ALT contigs is taken to have up to mostAlts, as one from an HLA gene has.
const manyAlts, mostAlts = 8, 1024

// seedPastAlts rates again the sequences that have copies on ALT contigs. Their first seeds grew
// long without getting unique, and so proved little; the new ones may have a row for each copy.
func (s *Searcher) seedPastAlts() {
	s.readStrands = s.readStrands[:0]
	for read := range s.outcomes {
		if o := &s.outcomes[read]; o.Crowding > 0 || o.Rated <= o.Limit {
			s.listDoubted(read)
		}
	}
	s.runSeeds(secondRows, secondRows) // these show the copies that are worse than the best hit
	s.doubted = append(s.doubted[:0], s.readStrands...)
	s.readStrands = s.readStrands[:0]
	for _, readStrand := range s.doubted {
		copies := s.altCopies(readStrand.Read())
		if copies >= manyAlts {
			copies = mostAlts - 1
		}
		if copies > 0 {
			s.seeder.States[readStrand].Forget()
			s.listSeeds(readStrand, int32(1+copies))
			s.outcomes[readStrand.Read()].Crowding = 0
		}
	}
	s.runSeeds(mostAlts, secondRows)
	for _, readStrand := range s.readStrands {
		s.rateAgain(readStrand.Read())
	}
}

// listDoubted lists the strands of a sequence for the second seeds, unless it is unmapped or ties on the primary assembly.
func (s *Searcher) listDoubted(read int) {
	if primary, onAlts := s.countBest(read); primary > 1 || primary+onAlts == 0 {
		return
	}
	for _, readStrand := range dna.StrandsOf(read) {
		if !s.requests[read].Skip[readStrand.Strand()] {
			s.listSeeds(readStrand, secondFew)
		}
	}
}

// countBest counts a sequence's best hits, off ALT contigs and on them.
func (s *Searcher) countBest(read int) (primary, onAlts int) {
	o := &s.outcomes[read]
	fewest := o.Fewest()
	s.copied = append(s.copied[:0], o.Hits...)
	for _, h := range s.distinct(s.copied, o.Limit) {
		switch {
		case int(h.Errors) > fewest:
		case s.seeder.Text.OnAlt(h.Segment):
			onAlts++
		default:
			primary++
		}
	}
	return primary, onAlts
}

// altCopies counts a sequence's copies on ALT contigs, by what is known however many hits are wanted.
func (s *Searcher) altCopies(read int) int {
	diagonals := 0
	for _, readStrand := range dna.StrandsOf(read) {
		for _, d := range s.seeder.States[readStrand].Diagonals {
			if s.seeder.Text.OnAlt(d.Segment) {
				diagonals++
			}
		}
	}
	_, best := s.countBest(read)
	return max(diagonals, best)
}

// rateAgain takes what a sequence's new seeds show. A tie with an ALT copy may have ended its search short of what its MAPQ relies on.
func (s *Searcher) rateAgain(read int) {
	o := &s.outcomes[read]
	proved := o.Limit + 1
	for _, readStrand := range dna.StrandsOf(read) {
		if t := &s.seeder.States[readStrand]; !s.requests[read].Skip[readStrand.Strand()] {
			proved = min(proved, t.Proved())
			o.Crowding = max(o.Crowding, t.Crowding())
		}
	}
	o.Rated = max(o.Rated, proved)
	if s.requests[read].Rated {
		o.Owed = max(o.Rated, s.ratedFor(o, o.Fewest()))
	}
}
