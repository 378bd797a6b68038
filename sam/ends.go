package sam

import (
	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/sam/internal/markdup"
)

// unclipped returns the places at which a read's primary would start and end without its clips, but for
// that of an adapter, which is no part of the molecule. Their lowest bit is left for a strand.
func (s segment) unclipped() (start, end uint64) {
	const longestClip = 1 << 28
	hit := &s.Alignments[0]
	head, _, tail := splitClips(hit.Cigar)
	switch {
	case s.Adapter == 0:
	case s.reversed():
		head = max(0, head-s.Adapter-s.PolyG)
	default:
		tail = max(0, tail-s.Adapter-s.PolyG)
	}
	place := func(position int) uint64 { return uint64(hit.Contig)<<33 | uint64(position+longestClip)<<1 }
	return place(hit.Start - head), place(hit.End - 1 + tail)
}

func (s segment) reversed() bool { return s.Alignments[0].Flags&hts.Reverse != 0 }

// tips returns the places of a read's first base and of its last, each with the strand of a read that would start there.
func (s segment) tips() (first, last uint64) {
	start, end := s.unclipped()
	if s.reversed() {
		return end | 1, start
	}
	return start, end | 1
}

// showsBothEnds says that a read ends where its molecule does.
func (e *Encoder) showsBothEnds(read segment) bool {
	if read.Mate != 0 {
		return false
	}
	return read.Adapter > 0 || read.PolyG == 0 && (e.options.WholeMolecules || len(read.Seq) >= align.LongRead)
}

// addEnds adds what tells a read, which has some number in its batch, from those of other molecules.
func (e *Encoder) addEnds(dst *Chunk, read, mate segment, number int) (err error) {
	if len(read.Alignments) == 0 || read.FailedQC {
		return nil
	}
	before := len(dst.umis)
	dst.umis, err = appendUMI(dst.umis, e.options.UMI, read.Read, mate.Read)
	if err != nil {
		return err
	}
	end := markdup.End{
		Read: uint64(number), Score: uint32(mateScore(read)), Library: e.group.library,
		Conversion: uint8(read.Alignments[0].Conversion), UMI: dst.umis[before:],
	}
	if len(end.UMI) > 0 {
		dst.libraries[end.Library].ReadsWithUMI++
	}
	first, last := read.tips()
	end.Place = first
	if mate.Read != nil && len(mate.Alignments) > 0 {
		dst.ends = e.appendMate(dst.ends, end, read, mate)
		return nil
	}
	if e.showsBothEnds(read) {
		end.Role, end.OtherPlace = markdup.Whole, last
	}
	dst.ends = append(dst.ends, end)
	return nil
}

// appendMate appends the end of a mate and, if that comes first, what stands for the pair.
func (e *Encoder) appendMate(ends []markdup.End, end markdup.End, read, mate segment) []markdup.End {
	end.Role = markdup.Mate
	end.OtherPlace, _ = mate.tips()
	together := end.Place == end.OtherPlace
	if end.Place > end.OtherPlace || together && read.Mate == 2 || mate.FailedQC {
		return append(ends, end)
	}
	firstReversed := read.reversed()
	if read.Mate == 2 {
		firstReversed = mate.reversed()
	}
	end.Read -= uint64(read.Mate - 1)
	end.Score += uint32(mateScore(mate))
	end.Spot = spotOf(read.Name, e.group.number, firstReversed)
	// Of mates that start together neither is the outer one, so their starts count, as in Picard.
	if together || read.reversed() != mate.reversed() {
		end.Role = markdup.Pair
		return append(ends, end)
	}
	// samtools knows a pair on one strand by its outermost bases.
	pair := end
	pair.Place, _ = read.unclipped()
	_, pair.OtherPlace = mate.unclipped()
	pair.Role = markdup.SecondLeads
	if read.Mate == 1 != read.reversed() {
		pair.Role = markdup.FirstLeads
	}
	return append(ends, end, pair)
}
