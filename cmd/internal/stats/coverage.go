package stats

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"slices"

	"github.com/fmalign/fmalign/index"
)

const (
	// coverageBins is about how many bins a reference is cut into, whatever its size.
	coverageBins = 1000
	// maxSegmentName keeps a file small when contig names are not.
	maxSegmentName = 200
)

// Coverage counts aligned bases along the reference. A run with no reads may
// have had no [Collector], and then has no segments.
type Coverage struct {
	// Reference is a digest of the contigs' sequences, in order.
	Reference string    `json:"reference"`
	Segments  []Segment `json:"segments"`
}

// A Segment is one contig cut into equal bins, or a run of short contigs that
// share one bin.
type Segment struct {
	// Name is that of the first contig.
	Name    string `json:"name"`
	Contigs int    `json:"contigs"`
	Length  int64  `json:"length"`
	// Bases counts, for each bin, the reference bases under primary and
	// supplementary alignments.
	Bases Histogram `json:"bases"`
}

// BinStart is the offset in the segment at which a bin starts, and at which the one before ends.
func (s *Segment) BinStart(bin int) int64 {
	bins := int64(len(s.Bases))
	return (int64(bin)*s.Length + bins - 1) / bins
}

// cover counts the bases from start to end of one of the segment's contigs.
func (s *Segment) cover(start, end int64) {
	bin := int(start * int64(len(s.Bases)) / s.Length)
	for ; start < end && bin < len(s.Bases); bin++ {
		stop := min(end, s.BinStart(bin+1))
		s.Bases[bin] += uint64(stop - start)
		start = stop
	}
}

// newSegments cuts a reference into empty segments and gives the first contig of each.
func newSegments(contigs []index.Contig) (segments []Segment, firstContigs []int) {
	var total int64
	for _, contig := range contigs {
		total += int64(contig.Length)
	}
	width := total/coverageBins + 1
	for i, contig := range contigs {
		length := int64(contig.Length)
		if last := len(segments) - 1; last >= 0 && length < width && segments[last].Length < width {
			segments[last].Contigs++
			segments[last].Length += length
			continue
		}
		name := contig.Name[:min(len(contig.Name), maxSegmentName)]
		segments = append(segments, Segment{name, 1, length, make(Histogram, max(1, length/width))})
		firstContigs = append(firstContigs, i)
	}
	return segments, firstContigs
}

func referenceDigest(contigs []index.Contig) string {
	digest := sha256.New()
	var record []byte
	for i := range contigs {
		record = binary.LittleEndian.AppendUint64(append(record[:0], contigs[i].MD5[:]...), uint64(contigs[i].Length))
		digest.Write(record)
	}
	return hex.EncodeToString(digest.Sum(nil)[:16])
}

func (c *Coverage) alike(other Coverage) bool {
	if len(c.Segments) == 0 || len(other.Segments) == 0 {
		return true
	}
	return c.Reference == other.Reference && slices.EqualFunc(c.Segments, other.Segments, func(a, b Segment) bool {
		return a.Length == b.Length && len(a.Bases) == len(b.Bases)
	})
}

func (c *Coverage) add(other Coverage) {
	if len(c.Segments) == 0 {
		c.Reference, c.Segments = other.Reference, slices.Clone(other.Segments)
		for i := range c.Segments {
			c.Segments[i].Bases = nil
		}
	}
	for i, segment := range other.Segments {
		c.Segments[i].Bases.add(segment.Bases)
	}
}
