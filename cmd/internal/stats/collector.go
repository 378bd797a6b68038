package stats

import (
	"bytes"
	"slices"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/seqio"
)

// adapters holds the bases that a read shows first when it runs past its insert.
var adapters = []struct {
	name  string
	start []byte
}{
	{"Illumina TruSeq", []byte("AGATCGGAAGAG")},
	{"Nextera", []byte("CTGTCTCTTATA")},
	{"Illumina small RNA", []byte("TGGAATTCTCGG")},
}

// A Collector counts the results of one worker. It is not safe for concurrent use.
type Collector struct {
	counts   Counts
	detailed bool

	contigs      []index.Contig
	firstContigs []int // of each segment of details.Coverage
	details      Details
	cycles       [2]cycleCounter
	// text is nil unless methylation is counted.
	text    *index.Index
	letters []byte
	calls   [2][]call // of each mate
}

// NewCollector returns an empty Collector. Unless detailed, it keeps only what
// [Stats.Summary] needs.
func NewCollector(contigs []index.Contig, detailed bool) *Collector {
	c := &Collector{detailed: detailed, contigs: contigs}
	if detailed {
		c.details.Adapters = map[string]uint64{}
		c.details.Coverage.Segments, c.firstContigs = newSegments(contigs)
	}
	return c
}

// Add counts a batch, which has one result for each read and splits no pair.
func (c *Collector) Add(reads []seqio.Read, results []align.Result) {
	c.counts.add(countOutcomes(reads, results))
	if c.details.Genomes != nil {
		c.addGenomes(reads, results)
	}
	if c.text != nil {
		c.addMethylation(reads, results)
	}
	if !c.detailed {
		return
	}
	for i := range reads {
		c.addDetails(&reads[i], &results[i])
		if reads[i].Mate == 2 {
			c.addInsertSize(results[i-1].Alignments, results[i].Alignments)
		}
	}
}

func countOutcomes(reads []seqio.Read, results []align.Result) Counts {
	counts := Counts{Reads: uint64(len(reads))}
	for i := range reads {
		if reads[i].Mate != 0 {
			counts.Paired++
		}
		result := &results[i]
		if len(result.Alignments) == 0 {
			counts.Unmapped++
			if result.TooManyHits {
				counts.TooManyHits++
			}
			continue
		}
		primary := &result.Alignments[0]
		if primary.MapQ == 0 {
			counts.Multiple++
		}
		if primary.Flags&hts.ProperPair != 0 {
			counts.Proper++
		}
		if result.Proved {
			counts.Proved++
		}
	}
	counts.Unique = counts.Reads - counts.Unmapped - counts.Multiple
	return counts
}

func (c *Collector) addDetails(read *seqio.Read, result *align.Result) {
	if result.Radius >= 0 {
		c.details.Radius.count(result.Radius)
	}
	if len(result.Alignments) == 0 {
		c.findAdapter(read.Seq)
		return
	}
	primary := &result.Alignments[0]
	c.details.MapQ.count(primary.MapQ)
	if read.Mate != 2 && c.text == nil {
		c.addDamage(read.Seq, result.Adapter, primary)
	}
	if clippedAtEnd := c.cycles[read.Mate/2].add(read.Seq, primary); clippedAtEnd {
		c.findAdapter(read.Seq)
	}
	for i := range result.Alignments {
		part := &result.Alignments[i]
		if part.Flags&hts.Secondary != 0 {
			break
		}
		segment, isFirst := slices.BinarySearch(c.firstContigs, part.Contig)
		if !isFirst {
			segment--
		}
		c.details.Coverage.Segments[segment].cover(int64(part.Start), int64(part.End))
	}
}

func (c *Collector) findAdapter(seq []byte) {
	for _, adapter := range adapters {
		if bytes.Contains(seq, adapter.start) {
			c.details.Adapters[adapter.name]++
			return
		}
	}
}

func (c *Collector) addInsertSize(first, second []align.Alignment) {
	if len(first) == 0 || len(second) == 0 || first[0].Flags&hts.ProperPair == 0 {
		return
	}
	c.details.InsertSize.count(max(first[0].End, second[0].End) - min(first[0].Start, second[0].Start))
}
