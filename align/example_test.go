package align_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/seqio"
)

func Example() {
	const reference = ">gene\nATGGCTAGCAAAGGAGAAGAACTTTTCACTGGAGTTGTCCCAATTCTTGTTGAATTAGATGGTGATGTTAATGGGCACAAATTT\n"
	x, err := index.Build(context.Background(), index.BuildOptions{}, seqio.Source{Name: "gene.fa", Reader: strings.NewReader(reference)})
	if err != nil {
		log.Fatal(err)
	}
	aligner, err := align.New(x, align.DefaultOptions())
	if err != nil {
		log.Fatal(err)
	}
	reads := []seqio.Read{{Name: []byte("read"), Seq: []byte("GCTAGCAAAGGAGAAGAACTTTCACTGGAGTTGTCCCAATTCTTGTTGAATTAGATGGTGATG")}}
	for _, result := range aligner.Align(reads) {
		primary := result.Alignments[0]
		fmt.Println(x.Contigs()[primary.Contig].Name, primary.Start, primary.Cigar, primary.MapQ, "proved:", result.Proved)
	}
	// Output: gene 3 19M1D44M 60 proved: true
}
