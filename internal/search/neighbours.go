package search

import "github.com/fmalign/fmalign/internal/mem"

// mergeNeighbours applies the rule for gapped hits: alignments are taken fewest
// edits first, and one that ends within K bases of a hit already taken on its
// strand is the same hit. Among equals the ungapped go first, then the leftmost.
func (s *Searcher) mergeNeighbours(hits []Hit, limit int) []Hit {
	s.taken, s.nearness = mem.Resize(s.taken, len(hits)), limit
	clear(s.taken)
	for first, end := 0, 1; first < len(hits); first, end = end, end+1 {
		least, most := hits[first].Errors, hits[first].Errors
		for ; end < len(hits) && s.near(&hits[end-1], &hits[end]); end++ {
			least, most = min(least, hits[end].Errors), max(most, hits[end].Errors)
		}
		for errors := least; errors <= most; errors++ {
			s.takeAmong(hits[first:end], s.taken[first:end], errors, true)
			s.takeAmong(hits[first:end], s.taken[first:end], errors, false)
		}
	}
	kept := hits[:0]
	for i, hit := range hits {
		if s.taken[i] {
			kept = append(kept, hit)
		}
	}
	return kept
}

func (s *Searcher) takeAmong(hits []Hit, taken []bool, errors uint8, ungapped bool) {
	for i := range hits {
		if hit := &hits[i]; hit.Errors == errors && hit.Ungapped == ungapped {
			taken[i] = !s.takenNear(hits, taken, i, -1) && !s.takenNear(hits, taken, i, 1)
		}
	}
}

// takenNear looks for a taken hit on the same strand, to one side of hit i.
func (s *Searcher) takenNear(hits []Hit, taken []bool, i, direction int) bool {
	for j := i + direction; j >= 0 && j < len(hits) && s.near(&hits[i], &hits[j]); j += direction {
		if taken[j] && hits[j].Strand == hits[i].Strand {
			return true
		}
	}
	return false
}

func (s *Searcher) near(a, b *Hit) bool {
	end := s.seeder.Text.Segments[a.Segment].End
	distance := min(a.End, end) - min(b.End, end)
	return a.Segment == b.Segment && max(distance, -distance) <= s.nearness
}
