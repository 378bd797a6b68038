package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
)

// A sample is the files that every script starts with, by name:
//
//	ref.fa         chr1 of 60,000 bases, with N and IUPAC letters, and chr2 of 20,000,
//	               whose last 1,000 repeat chr1:1001-2000
//	r1.fq, r2.fq   5,000 pairs of 100 bases from chr1, with inserts of 350 ± 30; some have
//	               a mismatch or a deletion, and every 50th is foreign
//	both.fq        the same pairs, interleaved
//	one.fq, one.fa one read, chr1:5001-5100
//	twice.fq       one read, chr1:1101-1200, which is also chr2:19101-19200
type sample map[string][]byte

const readLength = 100

func newSample() sample {
	random := rand.New(rand.NewPCG(7, 7))
	chr1 := randomBases(random, 60_000)
	chr2 := slices.Concat(randomBases(random, 19_000), chr1[1000:2000])
	copy(chr1[500:], "NNNNNNNNNNRYKM")
	s := sample{
		"ref.fa":   slices.Concat(fastaRecord("chr1", chr1), fastaRecord("chr2", bytes.ToLower(chr2))),
		"one.fq":   fastqRecord("one", chr1[5000:5100]),
		"one.fa":   fastaRecord("one", chr1[5000:5100]),
		"twice.fq": fastqRecord("twice", chr1[1100:1200]),
	}
	for i := range 5000 {
		start := 2000 + random.IntN(57_000)
		fragment, kind := slices.Clone(chr1[start:start+350+int(30*random.NormFloat64())]), "pair"
		switch {
		case i%50 == 0:
			fragment, kind = randomBases(random, len(fragment)), "foreign"
		case i%7 == 0:
			fragment = slices.Delete(fragment, 50, 52)
		case i%3 == 0:
			fragment[30] = complement(fragment[30])
		}
		name := fmt.Sprintf("%s%d:%d", kind, i, start+1)
		first := fastqRecord(name+"/1", fragment[:readLength])
		second := fastqRecord(name+"/2", reverseComplement(fragment)[:readLength])
		s["r1.fq"], s["r2.fq"] = append(s["r1.fq"], first...), append(s["r2.fq"], second...)
		s["both.fq"] = append(append(s["both.fq"], first...), second...)
	}
	return s
}

func (s sample) writeTo(dir string) error {
	for name, content := range s {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o644); err != nil {
			return err
		}
	}
	return nil
}

func randomBases(random *rand.Rand, length int) []byte {
	bases := make([]byte, length)
	for i := range bases {
		bases[i] = "ACGT"[random.IntN(4)]
	}
	return bases
}

func complement(base byte) byte { return "TGCA"[bytes.IndexByte([]byte("ACGT"), base)] }

func reverseComplement(bases []byte) []byte {
	var reversed []byte
	for _, base := range slices.Backward(bases) {
		reversed = append(reversed, complement(base))
	}
	return reversed
}

func fastaRecord(name string, bases []byte) []byte {
	return fmt.Appendf(nil, ">%s\n%s\n", name, bytes.Join(slices.Collect(slices.Chunk(bases, 60)), []byte("\n")))
}

func fastqRecord(name string, bases []byte) []byte {
	return fmt.Appendf(nil, "@%s\n%s\n+\n%s\n", name, bases, bytes.Repeat([]byte("I"), len(bases)))
}
