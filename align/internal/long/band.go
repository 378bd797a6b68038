package long

import (
	"math"
	"slices"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
)

// A band aligns two strings from their starts on, with affine gaps. Unlike package dp it keeps only a byte
// for each cell, and its band follows the strings' ends, so that it can span a structural variant.
type band struct {
	query, text      []byte
	scores, inserted []int32
	moves            []byte
	// Row i has the columns from i+low up to i+low+width, as far as the text has them. stride is the most that it can.
	low, width, stride int
	cigar              hts.Cigar
}

// A cell's move says where its best score comes from, and whether its gaps go on from the cell before.
const (
	fromInsertion = 1 << iota
	fromDeletion
	longerInsertion
	longerDeletion
)

const none = math.MinInt32 / 2

// A corner is an end of an alignment in the two strings.
type corner struct {
	row, column int
	score       int32
}

// shape fits the band to the diagonals of both ends, with a margin, and returns its cells.
func (b *band) shape(rows, columns, margin int) int {
	b.low, b.width = min(columns-rows, 0)-margin, max(columns-rows, rows-columns)+2*margin+1
	b.stride = min(b.width, columns+1)
	return (rows + 1) * b.stride
}

// fill computes the cells. It returns the best of all, and the best of the last row.
func (b *band) fill(s *hit.Scoring) (best, last corner) {
	columns, open, extend := len(b.text), int32(s.GapOpen+s.GapExtend), int32(s.GapExtend)
	b.moves = mem.Resize(b.moves, (len(b.query)+1)*b.stride)
	b.scores, b.inserted = mem.Resize(b.scores, columns+1), mem.Resize(b.inserted, columns+1)
	for j := range b.scores {
		b.scores[j], b.inserted[j] = none, none
		if j < b.low+b.width {
			b.scores[j], b.moves[j] = -int32(s.Gap(j)), fromDeletion|longerDeletion
		}
	}
	b.scores[0], last.score = 0, none
	for i, code := range b.query {
		pairs := [8]int32{int32(-s.Mismatch), int32(-s.Mismatch), int32(-s.Mismatch), int32(-s.Mismatch), int32(-s.Unknown)}
		pairs[code] = int32(s.Match)
		if code == dna.Other {
			pairs = [8]int32{int32(-s.Unknown), int32(-s.Unknown), int32(-s.Unknown), int32(-s.Unknown), int32(-s.Unknown)}
		}
		first, end := max(i+1+b.low, 0), min(i+1+b.low+b.width, columns+1)
		moves, left, deleted := b.moves[(i+1)*b.stride:][:max(end-first, 0)], int32(none), int32(none)
		above := b.scores[min(max(first-1, 0), columns)]
		if first == 0 {
			left = -int32(s.Gap(i + 1))
			b.scores[0], moves[0], moves, first = left, fromInsertion|longerInsertion, moves[1:], 1
		}
		for k := range moves {
			j, move := first+k, byte(0)
			score := above + pairs[b.text[j-1]&7]
			above = b.scores[j]
			insertion := above - open
			if longer := b.inserted[j] - extend; longer >= insertion {
				insertion, move = longer, longerInsertion
			}
			deleted -= extend
			if deleted >= left-open {
				move |= longerDeletion
			} else {
				deleted = left - open
			}
			if score > best.score {
				best = corner{i + 1, j, score}
			}
			if i+1 == len(b.query) && score > last.score {
				last = corner{i + 1, j, score}
			}
			if insertion > score {
				score, move = insertion, move|fromInsertion
			}
			if deleted > score {
				score, move = deleted, move|fromDeletion
			}
			b.scores[j], b.inserted[j], moves[k], left = score, insertion, move, score
		}
	}
	return best, last
}

// trace returns the path to a cell, which is valid until the next call. With paired, it ends in a pair of bases.
func (b *band) trace(row, column int, paired bool) hts.Cigar {
	b.cigar = b.cigar[:0]
	for gap := byte(0); row > 0 || column > 0; paired = false {
		move := b.moves[row*b.stride+column-max(row+b.low, 0)]
		switch {
		case row == 0:
			gap = fromDeletion
		case column == 0:
			gap = fromInsertion
		case gap == 0 && !paired:
			gap = move & (fromInsertion | fromDeletion)
		}
		longer := byte(0)
		switch {
		case gap&fromDeletion != 0:
			b.cigar, column, longer = appendOp(b.cigar, hts.CigarDeletion, 1), column-1, longerDeletion
		case gap != 0:
			b.cigar, row, longer = appendOp(b.cigar, hts.CigarInsertion, 1), row-1, longerInsertion
		default:
			b.cigar, row, column = appendOp(b.cigar, hts.CigarMatch, 1), row-1, column-1
		}
		if move&longer == 0 {
			gap = 0
		}
	}
	slices.Reverse(b.cigar)
	return b.cigar
}

// appendOp appends to a CIGAR, or lengthens its last operation as far as BAM allows.
func appendOp(cigar hts.Cigar, op hts.CigarOpType, length int) hts.Cigar {
	const longest = 1<<28 - 1
	if last := len(cigar) - 1; last >= 0 && cigar[last].Type() == op && cigar[last].Len()+length <= longest {
		cigar[last] += hts.CigarOp(length << 4)
	} else if length > 0 {
		cigar = append(cigar, hts.NewCigarOp(op, length))
	}
	return cigar
}
