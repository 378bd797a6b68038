package compare

import (
	"bytes"
	"fmt"
	"io"

	"github.com/fmalign/fmalign/internal/genome"
)

type fasta struct {
	text              *genome.Reader
	ready             bytes.Buffer
	segment, position int
}

// NewFASTA returns a genome's text as FASTA, with a record for each segment.
func NewFASTA(g *genome.Genome) io.Reader { return &fasta{text: genome.NewReader(g, 0)} }

func (f *fasta) Read(to []byte) (int, error) {
	if f.ready.Len() == 0 && f.segment < len(f.text.Segments) {
		within := &f.text.Segments[f.segment]
		if f.position == within.Start {
			fmt.Fprintf(&f.ready, ">%d\n", f.segment)
		}
		end := min(f.position+1<<16, within.End)
		f.ready.Write(f.text.AppendLetters(f.ready.AvailableBuffer(), f.position, end))
		f.ready.WriteByte('\n')
		f.position = end
		if end == within.End {
			f.segment++
		}
	}
	return f.ready.Read(to)
}
