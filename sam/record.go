package sam

import (
	"cmp"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/seqio"
)

// A segment is a read with what was found for it.
type segment struct {
	*seqio.Read
	*align.Result
}

// A place is a 0-based position on a contig.
type place struct{ contig, start int }

var nowhere = place{-1, -1}

func placeOf(hit *align.Alignment) place {
	if hit == nil {
		return nowhere
	}
	return place{hit.Contig, hit.Start}
}

// A record describes one line of SAM or one record of BAM. Every rule about
// what a record says is applied here; the formats only spell it.
type record struct {
	// These hold for all the records of a read.
	read      segment
	mate      segment // zero for a single read
	parts     int     // how many alignments make up the first hit
	carried   []byte  // tags from the input, as the output format spells them
	modified  bool    // they include base modifications, which a hard clip would shift
	alongRead []int   // the ranks of the supplementary parts, if there are many

	rank           int              // index of hit among the read's alignments
	hit, mateHit   *align.Alignment // nil if unmapped
	flags          hts.Flags
	at, mateAt     place
	mapQ           int
	templateLength int
	cigar          hts.Cigar
	seq, qual      []byte // without hard-clipped bases, on the strand they were read on

	hardClipped  hts.Cigar // storage for cigar
	split        hts.Cigar // the same, when matches are split
	bestQual     []byte    // storage for qual
	clippedFront int       // where seq starts in the read, if it is shorter
}

// setRead starts on the records of a read.
func (r *record) setRead(read, mate segment) {
	r.read, r.mate = read, mate
	r.parts = 1
	for r.parts < len(read.Alignments) && read.Alignments[r.parts].Flags&hts.Supplementary != 0 {
		r.parts++
	}
	if r.manyParts() {
		r.orderParts()
	}
}

// describe makes r the read's record of that rank; an unmapped read has only rank 0.
func (r *record) describe(rank int, o *Options) {
	r.rank, r.seq, r.qual = rank, r.read.Seq, r.read.Qual
	if len(r.read.Alignments) == 0 {
		r.hit, r.flags, r.mapQ, r.cigar = nil, hts.Unmapped, 0, nil
	} else {
		hit := &r.read.Alignments[rank]
		r.hit, r.flags, r.mapQ, r.cigar = hit, hit.Flags, hit.MapQ, hit.Cigar
	}
	r.at, r.mateAt, r.mateHit, r.templateLength = placeOf(r.hit), nowhere, nil, 0
	if r.read.FailedQC {
		r.flags |= hts.QCFail
	}
	if r.flags&hts.Supplementary != 0 {
		if !o.SoftClipSupplementary && !r.modified {
			r.hardClip()
		}
		if o.SplitAsSecondary {
			r.flags = r.flags&^hts.Supplementary | hts.Secondary
		}
	}
	if r.paired() {
		r.describeMate(o.Dialect)
	}
	if o.Dialect == Bowtie2 {
		r.describeAsBowtie2(o)
	}
	if o.SplitMatches && r.hit != nil {
		r.split = appendSplitMatches(r.split[:0], r.cigar, r.hit.MD)
		r.cigar = r.split
	}
	if o.NoSecondaryBases && rank >= r.parts {
		r.seq, r.qual = nil, nil
	}
	if o.NoQualities {
		r.qual = nil
	}
}

func (r *record) paired() bool   { return r.mate.Read != nil }
func (r *record) reversed() bool { return r.flags&hts.Reverse != 0 }

// hardClip drops the clipped bases.
func (r *record) hardClip() {
	r.hardClipped = append(r.hardClipped[:0], r.cigar...)
	r.cigar = r.hardClipped
	front, back := harden(&r.cigar[0]), harden(&r.cigar[len(r.cigar)-1])
	if r.reversed() {
		front, back = back, front
	}
	r.clippedFront = front
	r.seq = r.seq[front : len(r.seq)-back]
	if len(r.qual) > 0 {
		r.qual = r.qual[front : len(r.qual)-back]
	}
}

// harden turns a soft clip into a hard one and returns its length; other operations give 0.
func harden(op *hts.CigarOp) int {
	if op.Type() != hts.CigarSoftClipped {
		return 0
	}
	*op = hts.NewCigarOp(hts.CigarHardClipped, op.Len())
	return op.Len()
}

// splitClips returns the lengths of a CIGAR's soft clips, and what lies between them.
func splitClips(cigar hts.Cigar) (head int, middle hts.Cigar, tail int) {
	if first := cigar[0]; first.Type() == hts.CigarSoftClipped {
		cigar, head = cigar[1:], first.Len()
	}
	if last := cigar[len(cigar)-1]; last.Type() == hts.CigarSoftClipped {
		cigar, tail = cigar[:len(cigar)-1], last.Len()
	}
	return head, cigar, tail
}

func (r *record) describeMate(dialect Dialect) {
	r.flags |= hts.Paired | hts.Read1<<(r.read.Mate-1)
	if len(r.mate.Alignments) == 0 {
		r.flags |= hts.MateUnmapped
		if r.hit != nil {
			r.mateAt = placeOf(&r.read.Alignments[0])
		}
		return
	}
	if r.hit == nil {
		r.mateHit = &r.mate.Alignments[0]
		r.at = placeOf(r.mateHit)
	} else {
		r.mateHit = &r.mate.Alignments[r.hit.Mate]
		if dialect == BWA && r.hit.Mate > 0 {
			r.mateHit, r.flags = &r.mate.Alignments[0], r.flags&^hts.ProperPair
		}
		if dialect == BWA || dialect == Minimap2 {
			r.templateLength = fivePrimeDistance(r.hit, r.mateHit)
		} else {
			r.templateLength = templateLength(r.hit, r.mateHit, r.read.Mate == 1)
		}
	}
	r.mateAt = placeOf(r.mateHit)
	if r.mateHit.Flags&hts.Reverse != 0 {
		r.flags |= hts.MateReverse
	}
}

// fivePrimeDistance is the TLEN of bwa and minimap2. It counts the bases from one mate's 5' end to the other's,
// and is 0 if the two ends are the same base.
func fivePrimeDistance(hit, mate *align.Alignment) int {
	if hit.Contig != mate.Contig {
		return 0
	}
	distance := fivePrimeOf(mate) - fivePrimeOf(hit)
	return distance + cmp.Compare(distance, 0)
}

func fivePrimeOf(hit *align.Alignment) int {
	if hit.Flags&hts.Reverse != 0 {
		return hit.End - 1
	}
	return hit.Start
}

// templateLength is positive for the mate that starts further left; when they
// start together, for the forward one, or else for the first.
func templateLength(hit, mate *align.Alignment, first bool) int {
	if hit.Contig != mate.Contig {
		return 0
	}
	leads := hit.Start < mate.Start
	if hit.Start == mate.Start {
		leads = first
		if (hit.Flags^mate.Flags)&hts.Reverse != 0 {
			leads = hit.Flags&hts.Reverse == 0
		}
	}
	span := max(hit.End, mate.End) - min(hit.Start, mate.Start)
	if leads {
		return span
	}
	return -span
}

// sortKey orders records as samtools sort does: by contig, position and
// strand, with those that have no place last.
func (r *record) sortKey() uint64 {
	key := uint64(uint32(r.at.contig))<<32 | uint64(r.at.start+1)<<1
	if r.reversed() {
		key |= 1
	}
	return key
}
