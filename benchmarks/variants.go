package main

import (
	"os"
	"path/filepath"
)

// callErrors compares called variants with the true ones, allele by allele.
type callErrors struct{ truth, missed, spurious int }

// callScript takes a reference, a SAM file and the true variants. It lists the
// alleles of both sides in one spelling: split, and with gaps leftmost.
const callScript = `
	cp "$1" ref.fa
	samtools faidx ref.fa
	alleles() { bcftools norm -f ref.fa -m -any | bcftools query -f '%CHROM %POS %REF %ALT\n'; }
	alleles < "$3" > true.txt
	samtools sort -u "$2" | bcftools mpileup -Ou -f ref.fa - | bcftools call -Ou -mv |
		bcftools view -Ou -i 'QUAL>=20' | alleles > called.txt`

func judgeCalls(reference, sam, trueVariants string) (callErrors, error) {
	dir, err := os.MkdirTemp("", "fmalign-calls")
	if err != nil {
		return callErrors{}, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	if err := shell(dir, callScript, reference, sam, trueVariants); err != nil {
		return callErrors{}, err
	}
	truth, err := readSet(filepath.Join(dir, "true.txt"))
	if err != nil {
		return callErrors{}, err
	}
	called, err := readSet(filepath.Join(dir, "called.txt"))
	return callErrors{len(truth), countAbsent(truth, called), countAbsent(called, truth)}, err
}

func readSet(path string) (map[string]bool, error) {
	set := map[string]bool{}
	return set, eachLine(path, func(line []byte) error {
		set[string(line)] = true
		return nil
	})
}

func countAbsent(items, from map[string]bool) (absent int) {
	for item := range items {
		if !from[item] {
			absent++
		}
	}
	return absent
}
