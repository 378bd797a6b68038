package main

import (
	"bufio"
	"compress/gzip"
	"io"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/internal/testgenome"
)

// distance is the share of a's bases that differ in b.
func distance(a, b string) (share float64) {
	for i := range len(a) {
		if a[i] != b[i] {
			share += 1 / float64(len(a))
		}
	}
	return share
}

func TestSatelliteCopiesAreRelatedByDescent(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	repeat := alphaRepeat(rng, testgenome.Random(rng, monomerLength))
	if apart := distance(repeat[monomerLength:], repeat); apart < 0.2 || apart > 0.3 {
		t.Errorf("monomers are %.3f apart", apart)
	}
	copies := descend(rng, repeat, 1000)
	apart := 0.0
	identical := 0
	for i, c := range copies[1:] {
		apart += distance(c, copies[rng.IntN(len(copies))]) / 999
		if c == copies[i] {
			identical++
		}
	}
	if apart < 0.005 || apart > 0.015 || identical < 300 || identical > 600 {
		t.Errorf("copies are %.4f apart, and %d of 999 neighbours are identical", apart, identical)
	}
}

func randomReference(name string, seed uint64) recipe {
	return func(_ store, dir string) error {
		return create(filepath.Join(dir, "ref.fa"), func(w *bufio.Writer) { writeContigs(w, contig{name, randomBases(50_000, seed)}) })
	}
}

func gzippedLines(t *testing.T, s store, name string) []string {
	t.Helper()
	path, err := s.file(name)
	if err != nil {
		t.Fatal(err)
	}
	var text []byte
	err = open(path, func(file io.Reader) error {
		plain, err := gzip.NewReader(file)
		if err == nil {
			text, err = io.ReadAll(plain)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return strings.Fields(string(text))
}

func TestAWholeRunIsNamedByItsOrigins(t *testing.T) {
	s := store{t.TempDir(), map[string]recipe{
		"hs133": randomReference("chr", 1), "ecoli": randomReference("microbe", 2),
		"satellites": satellites(20_000), "both": withSatellites("hs133"), "run": wholeRun(1000),
	}}
	contigs, err := s.contigs("both")
	if err != nil {
		t.Fatal(err)
	}
	genome := map[string]string{}
	for _, c := range contigs {
		genome[c.name] = string(c.bases)
	}
	kinds := map[string]int{}
	qualities := map[rune]bool{}
	readThrough := 0
	misplaced := 0
	for m, file := range []string{"run/1.fq.gz", "run/2.fq.gz"} {
		for lines := range slices.Chunk(gzippedLines(t, s, file), 4) {
			for _, quality := range lines[3] {
				qualities[quality] = true
			}
			origin := originPattern.FindStringSubmatch(lines[0][1:])
			read := lines[1]
			switch {
			case origin[4+m] == "0" && origin[1] == "chr":
				kinds["human"]++
			case origin[4+m] == "0":
				kinds["satellite"]++
			case distance(read, darkRead) < 0.1:
				kinds["dark"]++
			case distance(read, mateAdapters[m]) < 0.1:
				kinds["dimer"]++
			default:
				kinds["foreign"]++
			}
			if origin[4+m] == "1" {
				continue
			}
			if strings.Contains(read, mateAdapters[m][:20]) {
				readThrough++
			}
			truth := genome[origin[1]][number(origin[2+m])-1:][:runReadLength]
			if strings.Split(lines[0], "_")[3+m] == "1" {
				truth = testgenome.ReverseComplement(truth)
			}
			if distance(read[:40], truth) > 0.15 {
				misplaced++
			}
		}
	}
	if want := map[string]int{"human": 1845, "satellite": 120, "foreign": 20, "dimer": 10, "dark": 5}; !maps.Equal(kinds, want) {
		t.Errorf("reads %v, want %v", kinds, want)
	}
	// A gap in its first bases shifts a rare read.
	if len(qualities) != 3 || readThrough < 4 || readThrough > 40 || misplaced > 20 {
		t.Errorf("%d qualities; %d reads with adapter; %d unlike their origin", len(qualities), readThrough, misplaced)
	}
}
