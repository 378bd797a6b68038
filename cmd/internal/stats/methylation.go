package stats

import (
	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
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

// addMethylation counts the primary alignment of a read, if MethylDackel would.
func (c *Collector) addMethylation(seq []byte, a *align.Alignment) {
	const leastMapQ, context = 10, 2
	if a.MapQ < leastMapQ {
		return
	}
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
				kind := 2
				if c.letters[last-next] == guanine {
					kind = 0
				} else if c.letters[last] == guanine {
					kind = 1
				}
				switch seq[cycle+i*step] {
				case kept:
					c.counts.Methylation.Methylated[kind]++
				case converted:
					c.counts.Methylation.Converted[kind]++
				}
			}
		}
		consumes := op.Type().Consumes()
		at, cycle = at+op.Len()*consumes.Reference, cycle+step*op.Len()*consumes.Query
	}
}
