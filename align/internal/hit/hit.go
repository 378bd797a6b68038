// Package hit is the plain data between the aligner's packages: the engines make hits, and package judge chooses among them.
package hit

import (
	"iter"
	"math"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/internal/dna"
)

// A Hit is an alignment in the coordinates of the text and of the query on its strand.
type Hit struct {
	Start, End int
	// Cigar leaves the clips out. It is nil for a hit without gaps.
	Cigar hts.Cigar
	// Flaws marks the query's bases that are clipped, inserted, mismatched or next to a deletion.
	// A long read's hit has them in another form (long.go), and counts in Support the rare seeds that speak for it.
	Flaws    dna.Mask
	From, To int32
	// Score is that of the aligned bases, as in the tag AS. Net is Score less
	// the cost of the clips, and is what hits are compared by.
	Score, Net int32
	Segment    int32
	Strand     dna.Strand
	Conversion dna.Conversion
	// MateSought says that the text near the hit has been searched for the mate.
	MateSought bool
	Support    uint8
}

// NoNet is below the net score of any hit.
const NoNet = math.MinInt32 / 2

// Bases returns how many of the query's bases are not clipped.
func (h *Hit) Bases() int32 { return h.To - h.From }

// SharedText returns how many bases of the text two hits both cover.
func (h *Hit) SharedText(other *Hit) int {
	return max(min(h.End, other.End)-max(h.Start, other.Start), 0)
}

// Span returns the hit's bases in a read of some length, counted as they were sequenced.
func (h *Hit) Span(length int32) (from, to int32) {
	if h.Strand == dna.Reverse {
		return length - h.To, length - h.From
	}
	return h.From, h.To
}

// FirstDiagonal returns where in the text the query would start, by the hit's first pair of bases.
func (h *Hit) FirstDiagonal() int { return h.Start - int(h.From) }

// LastDiagonal is FirstDiagonal by the last pair.
func (h *Hit) LastDiagonal() int { return h.End - int(h.To) }

// MovedTo returns the hit as it lies at another place.
func (h *Hit) MovedTo(segment int32, start int) Hit {
	moved := *h
	moved.Start, moved.End, moved.Segment, moved.MateSought = start, start+h.End-h.Start, segment, false
	return moved
}

// A Run is a stretch of a hit without gaps: the query from From up to To, on a diagonal.
type Run struct {
	Diagonal, From, To int
}

// Runs yields the hit's runs from left to right.
func (h *Hit) Runs() iter.Seq[Run] {
	return func(yield func(Run) bool) {
		for c, more := h.firstRun(), true; more && yield(c.Run); {
			more = c.advance()
		}
	}
}

// SamePlace says whether two hits of a read align some base alike, under one conversion.
func (h *Hit) SamePlace(other *Hit) bool {
	return h.Start < other.End && other.Start < h.End && h.Conversion == other.Conversion && h.SharesPair(other)
}

// SharesPair is SamePlace under any conversions.
func (h *Hit) SharesPair(other *Hit) bool {
	if h.Strand != other.Strand {
		return false
	}
	for a, b := h.firstRun(), other.firstRun(); ; {
		if a.Diagonal == b.Diagonal && a.From < b.To && b.From < a.To {
			return true
		}
		if a.To > b.To {
			a, b = b, a
		}
		if !a.advance() {
			return false
		}
	}
}

// A runCursor is a run of a hit, and the operations after it.
type runCursor struct {
	Run
	rest hts.Cigar
}

func (h *Hit) firstRun() runCursor {
	c := runCursor{Run{h.FirstDiagonal(), int(h.From), int(h.From)}, h.Cigar}
	if !c.advance() {
		c.To = int(h.To)
	}
	return c
}

// advance moves on to the next run, and says whether there is one.
func (c *runCursor) advance() bool {
	for i, op := range c.rest {
		switch op.Type() {
		case hts.CigarDeletion:
			c.Diagonal += op.Len()
		case hts.CigarInsertion:
			c.Diagonal, c.To = c.Diagonal-op.Len(), c.To+op.Len()
		default:
			c.From, c.To, c.rest = c.To, c.To+op.Len(), c.rest[i+1:]
			return true
		}
	}
	return false
}

// Competes says whether two hits of a read of some length share half the bases
// of the shorter, so that they are rivals and not parts of a split read.
func (h *Hit) Competes(other *Hit, length int32) bool {
	from, to := other.From, other.To
	if h.Strand != other.Strand {
		from, to = length-to, length-from
	}
	return 2*(min(h.To, to)-max(h.From, from)) >= min(h.Bases(), to-from)
}

// AppendEnds appends a CIGAR between two operations of one type, where they are not empty.
func AppendEnds(to hts.Cigar, op hts.CigarOpType, head int, middle hts.Cigar, tail int) hts.Cigar {
	if head > 0 {
		to = append(to, hts.NewCigarOp(op, head))
	}
	to = append(to, middle...)
	if tail > 0 {
		to = append(to, hts.NewCigarOp(op, tail))
	}
	return to
}

// AppendOp appends to a CIGAR, or lengthens its last operation as far as BAM allows.
func AppendOp(cigar hts.Cigar, op hts.CigarOpType, length int) hts.Cigar {
	const longest = 1<<28 - 1
	if last := len(cigar) - 1; last >= 0 && cigar[last].Type() == op && cigar[last].Len()+length <= longest {
		cigar[last] += hts.CigarOp(length << 4)
	} else if length > 0 {
		cigar = append(cigar, hts.CigarOp(length<<4)|hts.CigarOp(op))
	}
	return cigar
}
