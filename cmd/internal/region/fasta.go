package region

import (
	"bytes"
	"io"

	"github.com/biogo/biogo/alphabet"
	"github.com/biogo/biogo/io/seqio/fasta"
	"github.com/biogo/biogo/seq/linear"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/pipeline"
)

// MaxWidth is the longest line that WriteFASTA makes. It is also about how many
// bases a thread holds at a time.
const MaxWidth = 1 << 20

// A piece is a whole number of lines of one region.
type piece struct {
	Region
	continues bool // the region's header is in an earlier piece
	letters   []byte
	text      bytes.Buffer
}

// WriteFASTA writes one record for each region, with width letters to a line.
func WriteFASTA(w io.Writer, x *index.Index, regions []Region, width, threads int) error {
	pieceLength := MaxWidth / width * width
	offset := 0 // into regions[0]
	return pipeline.Run(threads, pipeline.Stages[piece]{
		Read: func(p *piece) error {
			if len(regions) == 0 {
				return io.EOF
			}
			p.Region, p.continues = regions[0], offset > 0
			p.Start += offset
			if p.End-p.Start > pieceLength {
				p.End, offset = p.Start+pieceLength, offset+pieceLength
			} else {
				regions, offset = regions[1:], 0
			}
			return nil
		},
		NewWorker: func() (func(*piece) error, error) {
			return func(p *piece) error { return p.format(x, width) }, nil
		},
		Write: func(p *piece) error {
			_, err := p.text.WriteTo(w)
			return err
		},
	})
}

func (p *piece) format(x *index.Index, width int) (err error) {
	p.letters, err = x.Extract(p.letters[:0], p.Contig, p.Start, p.End)
	if err != nil {
		return err
	}
	record := linear.NewSeq(p.Name, nil, alphabet.DNAredundant)
	record.Seq = alphabet.BytesToLetters(p.letters)
	_, err = fasta.NewWriter(&p.text, width).Write(record)
	if err == nil && p.continues {
		_, err = p.text.ReadBytes('\n') // the writer knows only whole records
	}
	return err
}
