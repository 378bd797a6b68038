package seqio_test

import (
	"errors"
	"fmt"
	"io"
	"log"
	"strings"

	"github.com/fmalign/fmalign/seqio"
)

func ExampleReader() {
	reader, err := seqio.NewReader(seqio.Options{},
		seqio.Source{Name: "r1.fq", Reader: strings.NewReader("@pair/1\nacgu\n+\nIIII\n")},
		seqio.Source{Name: "r2.fq", Reader: strings.NewReader("@pair/2\nTT.A\n+\nII#I\n")})
	if err != nil {
		log.Fatal(err)
	}
	var batch seqio.Batch
	for !errors.Is(reader.Next(&batch), io.EOF) {
		reads, err := batch.Reads()
		if err != nil {
			log.Fatal(err)
		}
		for _, read := range reads {
			fmt.Printf("%s %d %s %s\n", read.Name, read.Mate, read.Seq, read.Qual)
		}
	}
	if err := reader.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// pair 1 ACGT IIII
	// pair 2 TTNA II#I
}

func ExampleReferenceReader() {
	fasta := strings.NewReader(">chr1 first\nACGT\nnnRY\n>chr2\nGGCC\n")
	reader, err := seqio.NewReferenceReader(seqio.Source{Name: "ref.fa", Reader: fasta}, nil)
	if err != nil {
		log.Fatal(err)
	}
	for {
		name, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			log.Fatal(err)
		}
		letters, err := io.ReadAll(reader)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s %s\n", name, letters)
	}
	if err := reader.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// chr1 ACGTNNRY
	// chr2 GGCC
}
