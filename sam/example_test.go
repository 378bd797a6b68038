package sam_test

import (
	"context"
	"errors"
	"io"
	"log"
	"os"
	"strings"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/sam"
	"github.com/fmalign/fmalign/seqio"
)

// The whole path on one goroutine: FASTA and FASTQ in, SAM out. To use more
// cores, give each worker its own Batch, Aligner, Encoder and Chunk, and write
// the Chunks in the order in which Next filled the Batches.
func Example() {
	const (
		fasta = ">gene\nATGGCTAGCAAAGGAGAAGAACTTTTCACTGGAGTTGTCCCAATTCTTGTTGAATTAGATGGTGATG\n"
		fastq = "@read1\nGCTAGCAAAGGAGAAGAACTTTTCACTGGAGT\n+\nIIIIIIIIIIIIIIIIIIIIIIIIIIIIIII#\n"
	)
	ctx := context.Background()
	x, err := index.Build(ctx, index.BuildOptions{}, seqio.Source{Name: "gene.fa", Reader: strings.NewReader(fasta)})
	if err != nil {
		log.Fatal(err)
	}
	reader, err := seqio.NewReader(seqio.Options{}, seqio.Source{Name: "reads.fq", Reader: strings.NewReader(fastq)})
	if err != nil {
		log.Fatal(err)
	}
	writer, err := sam.NewWriter(os.Stdout, x.Contigs(), sam.Options{NoHeader: true})
	if err != nil {
		log.Fatal(err)
	}
	err = alignAll(ctx, x, reader, writer)
	if err := errors.Join(err, writer.Close(), reader.Close(), x.Close()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// read1	0	gene	4	60	32M	*	0	0	GCTAGCAAAGGAGAAGAACTTTTCACTGGAGT	IIIIIIIIIIIIIIIIIIIIIIIIIIIIIII#	NM:i:0	MD:Z:32	AS:i:32
}

func alignAll(ctx context.Context, x *index.Index, reader *seqio.Reader, writer *sam.Writer) error {
	// For pairs, first set the options' Insert from align.LearnInsertModel.
	aligner, err := align.New(x, align.DefaultOptions())
	if err != nil {
		return err
	}
	encoder := writer.NewEncoder()
	var batch seqio.Batch
	var chunk sam.Chunk
	for {
		if err := reader.Next(&batch); errors.Is(err, io.EOF) {
			return writer.Finish(ctx)
		} else if err != nil {
			return err
		}
		reads, err := batch.Reads()
		if err != nil {
			return err
		}
		if err := encoder.Encode(&chunk, reads, aligner.Align(reads)); err != nil {
			return err
		}
		if err := writer.Write(&chunk); err != nil {
			return err
		}
	}
}
