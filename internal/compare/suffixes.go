package compare

import (
	"math"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/sufsort"
)

// An offset is a place in a text of codes. The narrow one halves the memory.
type offset interface{ int32 | int64 }

// suffixes compares the two parts of a text of codes: the reference, and then the query.
// dna.Other matches nothing, and ends each part.
type suffixes[I offset] struct {
	// starts has the reference's suffixes in order, and shared how many bases each has in common with the one before.
	starts, shared []I
	// longest has the length of the longest match from each start in the query, and row one of its rows.
	longest, row []I
}

func sortSuffixes[I offset](codes []byte, referenceBases int) *suffixes[I] {
	order := make([]I, len(codes))
	sufsort.Sort(codes, dna.Other+1, order)
	common := commonPrefixes(codes, order)
	s := &suffixes[I]{
		starts:  order[:0],
		shared:  make([]I, 0, referenceBases+1),
		longest: make([]I, len(codes)-referenceBases),
		row:     make([]I, len(codes)-referenceBases),
	}
	// A suffix of the query agrees best with the reference's next one, or with the one before.
	reach, row := I(0), I(referenceBases)
	for i := len(order) - 1; i >= 0; i-- {
		if at := int(order[i]) - referenceBases; at >= 0 {
			s.longest[at], s.row[at] = reach, row
			reach = min(reach, common[order[i]])
		} else {
			reach, row = common[order[i]], row-1
		}
	}
	reach = 0
	for _, start := range order {
		reach = min(reach, common[start])
		if at := int(start) - referenceBases; at < 0 {
			s.starts = append(s.starts, start)
			s.shared = append(s.shared, reach)
			reach = I(len(codes))
		} else if reach > s.longest[at] {
			s.longest[at], s.row[at] = reach, I(len(s.starts)-1)
		}
	}
	s.shared = append(s.shared, 0)
	return s
}

// commonPrefixes returns, by start, how many bases each suffix has in common with the one before it in order.
// That falls by at most one from a start to the next (Kasai et al., 2001).
func commonPrefixes[I offset](codes []byte, order []I) []I {
	common := make([]I, len(codes))
	before := I(len(codes) - 1)
	for _, start := range order {
		common[start], before = before, start
	}
	length := I(0)
	for start, other := range common {
		for codes[I(start)+length] == codes[other+length] && codes[other+length] != dna.Other {
			length++
		}
		common[start] = length
		length = max(length-1, 0)
	}
	return common
}

func (s *suffixes[I]) length(at int) int { return int(s.longest[at]) }

func (s *suffixes[I]) start(row int) int { return int(s.starts[row]) }

func (s *suffixes[I]) rows(at, most int) fm.Interval {
	rows := fm.Interval{First: int(s.row[at]), End: int(s.row[at]) + 1}
	for rows.Len() < most && s.shared[rows.First] >= s.longest[at] {
		rows.First--
	}
	for rows.Len() < most && s.shared[rows.End] >= s.longest[at] {
		rows.End++
	}
	return rows
}

// longestMatches knows the longest match from each start in a query.
type longestMatches interface {
	length(at int) int
	// rows returns its interval, or a part of at most so many rows.
	rows(at, most int) fm.Interval
	// start returns where a row is in the reference.
	start(row int) int
}

func findLongestMatches(codes []byte, referenceBases int) longestMatches {
	if len(codes) < math.MaxInt32 {
		return sortSuffixes[int32](codes, referenceBases)
	}
	return sortSuffixes[int64](codes, referenceBases)
}
