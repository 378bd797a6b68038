package index_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/seqio"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func exampleIndex() *index.Index {
	fasta := ">plasmid\nTTGACCGATTACAGGCATNNNNCCTGTCATCGGTAAG\n"
	return must(index.Build(context.Background(), index.BuildOptions{}, seqio.Source{Name: "plasmid.fa", Reader: strings.NewReader(fasta)}))
}

// An index is built in memory, saved, and opened again.
func Example() {
	built := exampleIndex()
	path := filepath.Join(must(os.MkdirTemp("", "example")), "plasmid.fmi")
	file := must(os.Create(path))
	must(built.WriteTo(file))
	fmt.Println(file.Close(), built.Close())

	x := must(index.Open(path, index.OpenOptions{}))
	fmt.Println(x.Contigs()[0].Name, x.Info().Bases)
	fmt.Println(x.Close(), os.RemoveAll(filepath.Dir(path)))
	// Output:
	// <nil> <nil>
	// plasmid 37
	// <nil> <nil>
}

func ExampleIndex_Locate() {
	guides := [][]byte{[]byte("ACCGATTAC")}
	err := exampleIndex().Locate(guides, index.SearchOptions{Mismatches: 1, PAM: "NGG"}, func(_ int, matches []index.Match) error {
		for _, m := range matches {
			fmt.Println(m.Start, m.End, m.Reverse, string(m.Matched))
		}
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// 3 12 false ACCGATTAC
	// 25 34 true ACCGATgAC
}

func ExampleIndex_Count() {
	fmt.Println(must(exampleIndex().Count([][]byte{[]byte("GATTACA")}, index.SearchOptions{Mismatches: 1})))
	// Output: [[1 1]]
}

func ExampleIndex_Extract() {
	fmt.Println(string(must(exampleIndex().Extract(nil, 0, 15, 25))))
	// Output: CATNNNNCCT
}
