package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fmalign/fmalign/seqio"
)

type contig struct {
	name  string
	bases []byte
}

// An excerpt is the contigs of a FASTA file. A file of one contig may be renamed and cut.
type excerpt struct {
	file       packagedFile
	rename     string
	start, end int
}

func reference(excerpts ...excerpt) recipe {
	return func(s store, dir string) error {
		var all []contig
		for _, e := range excerpts {
			path, err := s.unpack(e.file)
			if err != nil {
				return err
			}
			contigs, err := readContigs(path)
			if err != nil {
				return err
			}
			for _, c := range contigs {
				all = append(all, contig{cmp.Or(e.rename, c.name), c.bases[e.start:cmp.Or(e.end, len(c.bases))]})
			}
		}
		return create(filepath.Join(dir, "ref.fa"), func(w *bufio.Writer) { writeContigs(w, all...) })
	}
}

// contigs reads the reference of a folder.
func (s store) contigs(folder string) ([]contig, error) {
	path, err := s.file(folder + "/ref.fa")
	if err != nil {
		return nil, err
	}
	return readContigs(path)
}

func readContigs(path string) (contigs []contig, err error) {
	err = open(path, func(file io.Reader) (err error) {
		fasta, err := seqio.NewReferenceReader(seqio.Source{Name: path, Reader: file}, nil)
		if err != nil {
			return err
		}
		for err == nil {
			var c contig
			c.name, err = fasta.Next()
			if err == nil {
				c.bases, err = io.ReadAll(fasta)
				contigs = append(contigs, c)
			}
		}
		if errors.Is(err, io.EOF) {
			err = nil
		}
		return errors.Join(err, fasta.Close())
	})
	return contigs, err
}

func writeContigs(w *bufio.Writer, contigs ...contig) {
	for _, c := range contigs {
		_, _ = fmt.Fprintf(w, ">%s\n", c.name)
		for line := range slices.Chunk(c.bases, 80) {
			_, _ = w.Write(line)
			_ = w.WriteByte('\n')
		}
	}
}

const (
	humanCopies = 23
	// A base is in a repeat if a word of repeatWord bases over it occurs repeatCount times or more.
	repeatWord, repeatCount = 15, 12
	// One base in repeatRedraw of a repeat is drawn anew in each copy.
	repeatRedraw = 12
)

// humanSized grows hs133 to 3.1 Gbp. Its own contigs come first, so that its reads
// keep their truth. Each further copy keeps the repeats, a little changed, among
// random bases: repeat families then have about their size in a whole genome.
func humanSized(s store, dir string) error {
	contigs, err := s.contigs("hs133")
	if err != nil {
		return err
	}
	repeats := findRepeats(contigs)
	rng := rand.New(rand.NewPCG(1, 1))
	return create(filepath.Join(dir, "ref.fa"), func(w *bufio.Writer) {
		writeContigs(w, contigs...)
		for n := 2; n <= humanCopies; n++ {
			for i, c := range contigs {
				writeContigs(w, contig{fmt.Sprintf("%s.%d", c.name, n), redraw(c.bases, repeats[i], rng)})
			}
		}
	})
}

func redraw(bases []byte, inRepeat []bool, rng *rand.Rand) []byte {
	drawn := slices.Clone(bases)
	for i := range drawn {
		if bits := rng.Uint64(); !inRepeat[i] || (bits>>2)%repeatRedraw == 0 {
			drawn[i] = "ACGT"[bits&3]
		}
	}
	return drawn
}

// findRepeats marks the bases of each contig that are in a repeat.
func findRepeats(contigs []contig) [][]bool {
	counts := make([]uint8, 1<<(2*repeatWord))
	for _, c := range contigs {
		eachWord(c.bases, func(_ int, word uint32) { counts[word] = min(counts[word]+1, repeatCount) })
	}
	var repeats [][]bool
	for _, c := range contigs {
		inRepeat := make([]bool, len(c.bases))
		eachWord(c.bases, func(start int, word uint32) {
			for i := 0; i < repeatWord && counts[word] == repeatCount; i++ {
				inRepeat[start+i] = true
			}
		})
		repeats = append(repeats, inRepeat)
	}
	return repeats
}

// eachWord visits the words of repeatWord bases that hold only A, C, G and T.
func eachWord(bases []byte, visit func(start int, word uint32)) {
	word, length := uint32(0), 0
	for i, base := range bases {
		code := strings.IndexByte("ACGT", base)
		if code < 0 {
			length = 0
			continue
		}
		word, length = (word<<2|uint32(code))&(1<<(2*repeatWord)-1), length+1
		if length >= repeatWord {
			visit(i+1-repeatWord, word)
		}
	}
}
