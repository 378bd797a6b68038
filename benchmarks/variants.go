package main

import (
	"fmt"
	"os"
	"path/filepath"
)

// callErrors compares called variants with the true ones, allele by allele.
type callErrors struct{ truth, missed, spurious int }

// callScript takes a reference, a SAM file and the true variants. It lists the
// alleles of both sides in one spelling: split, and with gaps leftmost. Then it counts callErrors.
const callScript = `
	export LC_ALL=C
	cp "$1" ref.fa
	samtools faidx ref.fa
	alleles() { bcftools norm -f ref.fa -m -any | bcftools query -f '%CHROM %POS %REF %ALT\n' | sort -u; }
	alleles < "$3" > true.txt
	samtools sort -u "$2" | bcftools mpileup -Ou -f ref.fa - | bcftools call -Ou -mv |
		bcftools view -Ou -i 'QUAL>=20' | alleles > called.txt
	echo $(wc -l < true.txt) $(comm -23 true.txt called.txt | wc -l) $(comm -13 true.txt called.txt | wc -l) > counts.txt`

func judgeCalls(reference, sam, trueVariants string) (c callErrors, err error) {
	dir, err := os.MkdirTemp("", "fmalign-calls")
	if err != nil {
		return c, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	if err := shell(dir, callScript, reference, sam, trueVariants); err != nil {
		return c, err
	}
	counts, err := os.ReadFile(filepath.Join(dir, "counts.txt"))
	if err == nil {
		_, err = fmt.Sscan(string(counts), &c.truth, &c.missed, &c.spurious)
	}
	return c, err
}
