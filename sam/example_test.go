package sam_test

import (
	"context"
	"errors"
	"fmt"
	"os"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/sam"
	"github.com/fmalign/fmalign/seqio"
)

func ExampleWriter() {
	contigs := []index.Contig{{Name: "chr1", Length: 1000}}
	reads := []seqio.Read{{Name: []byte("read1"), Seq: []byte("GATTACA"), Qual: []byte("IIIIII#")}}
	results := []align.Result{{Alignments: []align.Alignment{{
		Start: 99, End: 106, Flags: hts.Reverse, MapQ: 60, Score: 7,
		Cigar: hts.Cigar{hts.NewCigarOp(hts.CigarMatch, 7)}, MD: []byte("7"),
	}}}}

	write := func() (err error) {
		w, err := sam.NewWriter(os.Stdout, contigs, sam.Options{NoHeader: true})
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, w.Close()) }()
		var chunk sam.Chunk
		if err := w.NewEncoder().Encode(&chunk, reads, results); err != nil {
			return err
		}
		if err := w.Write(&chunk); err != nil {
			return err
		}
		return w.Finish(context.Background())
	}
	if err := write(); err != nil {
		fmt.Println(err)
	}
	// Output:
	// read1	16	chr1	100	60	7M	*	0	0	TGTAATC	#IIIIII	NM:i:0	MD:Z:7	AS:i:7
}
