package stats

import (
	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/seqio"
)

// Methylation counts the cytosines under converted reads, in the contexts CpG, CHG and CHH.
type Methylation struct {
	Methylated [3]uint64 `json:"methylated"`
	Converted  [3]uint64 `json:"converted"`
}

var contextNames = [...]string{"CpG", "CHG", "CHH"}

func (m *Methylation) add(other Methylation) {
	for i := range m.Methylated {
		m.Methylated[i], m.Converted[i] = m.Methylated[i]+other.Methylated[i], m.Converted[i]+other.Converted[i]
	}
}

// CountMethylation has c count methylation against the text of an index.
func (c *Collector) CountMethylation(x *index.Index) { c.text = x }

// A call is what a read has at a cytosine of the reference.
type call struct {
	position int
	context  uint8
	// base is C or T as on the cytosine's strand, and N for any other.
	base, quality byte
}

func (m *Methylation) count(calls ...call) {
	for _, c := range calls {
		switch c.base {
		case 'C':
			m.Methylated[c.context]++
		case 'T':
			m.Converted[c.context]++
		}
	}
}

// countMates counts a cytosine under both mates once.
// As in MethylDackel, the better base wins where they differ, and neither if they are as good.
func (m *Methylation) countMates(a, b []call) {
	for len(a) > 0 && len(b) > 0 {
		if a[0].position > b[0].position {
			a, b = b, a
		}
		own, mate := a[0], b[0]
		a = a[1:]
		if own.position < mate.position {
			m.count(own)
			continue
		}
		b = b[1:]
		if own.base == mate.base || own.quality > mate.quality {
			m.count(own)
		} else if mate.quality > own.quality {
			m.count(mate)
		}
	}
	m.count(a...)
	m.count(b...)
}

// addMethylation counts the primary alignments of a batch that MethylDackel would.
func (c *Collector) addMethylation(reads []seqio.Read, results []align.Result) {
	total := &c.counts.Methylation
	for i := range reads {
		mate := reads[i].Mate
		c.calls[mate/2] = c.appendCalls(c.calls[mate/2][:0], &reads[i], results[i].Alignments)
		first, second := c.calls[0], c.calls[1]
		switch {
		case mate == 0:
			total.count(first...)
		case mate == 1:
		case len(first) > 0 && len(second) > 0 && results[i-1].Alignments[0].Contig == results[i].Alignments[0].Contig:
			total.countMates(first, second)
		default:
			total.count(first...)
			total.count(second...)
		}
	}
}

// appendCalls appends those of a read's primary alignment, in the order of the reference.
func (c *Collector) appendCalls(calls []call, read *seqio.Read, hits []align.Alignment) []call {
	const leastMapQ, context = 10, 2
	if len(hits) == 0 || hits[0].MapQ < leastMapQ {
		return calls
	}
	seq, a := read.Seq, &hits[0]
	start, end := max(a.Start-context, 0), min(a.End+context, c.contigs[a.Contig].Length)
	c.letters, _ = c.text.Extract(c.letters[:0], a.Contig, start, end) // the range lies in the contig
	cytosine, guanine, next := byte('C'), byte('G'), 1
	if a.Conversion == align.GToA {
		cytosine, guanine, next = 'G', 'C', -1
	}
	// The read is still as it was sequenced.
	kept, converted, cycle, step := byte('C'), byte('T'), 0, 1
	if a.Flags&hts.Reverse != 0 {
		cycle, step = len(seq)-1, -1
	}
	if next != step {
		kept, converted = 'G', 'A'
	}
	at := a.Start - start
	for _, op := range a.Cigar {
		for i := 0; i < op.Len() && op.Type() == hts.CigarMatch; i++ {
			if last := at + i + context*next; c.letters[at+i] == cytosine && last >= 0 && last < len(c.letters) {
				found := call{position: start + at + i, context: 2, base: 'N'}
				if c.letters[last-next] == guanine {
					found.context = 0
				} else if c.letters[last] == guanine {
					found.context = 1
				}
				switch seq[cycle+i*step] {
				case kept:
					found.base = 'C'
				case converted:
					found.base = 'T'
				}
				if len(read.Qual) > 0 {
					found.quality = read.Qual[cycle+i*step]
				}
				calls = append(calls, found)
			}
		}
		consumes := op.Type().Consumes()
		at, cycle = at+op.Len()*consumes.Reference, cycle+step*op.Len()*consumes.Query
	}
	return calls
}
