package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/internal/testgenome"
)

func TestRecipes(t *testing.T) {
	tryPage(t, "recipes.md", trials{
		"A genome or exome":                      genomeTrial,
		"ChIP-seq, ATAC-seq and CUT&RUN":         peaksTrial,
		"HiFi reads":                             hifiTrial,
		"Nanopore reads for structural variants": nanoporeTrial,
		"An assembly against a reference":        assemblyTrial,
		"Hi-C":                                   hicTrial,
		"Host-read removal":                      hostTrial,
		"Methylation":                            methylationTrial,
		"Small RNA":                              smallRNATrial,
		"Ancient DNA":                            ancientTrial,
		"Guide off-targets":                      guidesTrial,
		"Primers":                                primersTrial,
		"Replacing bwa, bowtie2 or minimap2":     linksTrial,
		"CRAM":                                   cramTrial,
		"Was the best place found?":              proofTrial,
	})
}

// Each lane reads one haplotype, so the genotypes need both. The second lane also repeats a fragment of the first.
func genomeTrial(rng *rand.Rand) trial {
	genome := testgenome.Random(rng, 5000)
	first := shear(rng, withSNPs(genome, 1500, 3500), 10)
	second := append(shear(rng, withSNPs(genome, 3500)[5:], 10), first[0])
	files := sample{"genome.fa": fasta(genome), "targets.bed": []byte("c0\t3000\t4000\n")}
	const genotypes = `bcftools query -f '%POS [%SAMPLE %GT]\n' `
	return trial{files: files.withPairs("lane1", truSeq, first...).withPairs("lane2", truSeq, second...), want: map[string]string{
		genotypes + "sample.vcf.gz":                 "1500 sample 0/1\n3500 sample 1/1\n",
		genotypes + "exome.vcf.gz":                  "3500 sample 1/1\n",
		"samtools view -c -r lane1 sample.bam c0":   fmt.Sprintln(2 * len(first)),
		"samtools view -c -f DUP sample.bam":        "2\n",
		"grep -o -m 1 '<html' sample.html":          "<html\n",
		"grep ^@SQ genome.dict | cut -f 2,3":        "SN:c0\tLN:5000\n",
		"awk '{ print int($1 + 0.5) }' printed.txt": "40\n",
	}}
}

func peaksTrial(rng *rand.Rand) trial {
	genome := testgenome.Random(rng, 9000)
	mitochondrion := testgenome.Random(rng, 1000)
	repeat := genome[7000:8000]
	files := sample{"genome.fa": append(fasta(genome, repeat), fastaRecord("chrM", []byte(mitochondrion))...)}
	kept := []string{genome[1000:1070], genome[2000:2200], genome[3000:4500]}
	dropped := []string{kept[1], mitochondrion[100:400], repeat[100:400], genome[500:600] + genome[6000:6100]}
	return trial{files: files.withPairs("sample", nextera, slices.Concat(kept, dropped)...), want: map[string]string{
		"samtools view -f READ1 filtered.bam c0 | cut -f 4,6,9": "1001\t70M30S\t70\n2001\t100M\t200\n3001\t100M\t1500\n",
		"samtools view -c filtered.bam":                         "6\n",
	}}
}

func hifiTrial(rng *rand.Rand) trial {
	genome := testgenome.Random(rng, 20000)
	read := testgenome.ReverseComplement(withSNPs(genome, 5000, 9000)[2000:14000])
	unaligned := "@RG\tID:movie\tSM:sample\tPL:PACBIO\nr0\t4\t*\t0\t0\t*\t*\t0\t0\t" + read + "\t*\tRG:Z:movie\tMM:Z:C+m,0;\tML:B:C,230\n"
	files := sample{"genome.fa": fasta(genome), "hifi_reads.sam": []byte(unaligned), "hifi_reads.fq.gz": fastqGzip("r", read)}
	return trial{files: files, setup: "samtools view -o hifi_reads.bam hifi_reads.sam\n", want: map[string]string{
		"samtools view -r movie sample.bam c0 | cut -f 2,4,6":         "16\t2001\t12000M\n",
		"samtools view -r cell1 from-fastq.bam c0 | cut -f 2,4,6":     "16\t2001\t12000M\n",
		"samtools view sample.bam | grep -Eo 'M[ML]:[^[:space:]]*'":   "MM:Z:C+m,0;\nML:B:C,230\n",
		"samtools view -H sample.bam | grep ^@RG | grep -o SM:[a-z]*": "SM:sample\n",
	}}
}

// Every read spans a deletion of 2,000 bases.
func nanoporeTrial(rng *rand.Rand) trial {
	genome := testgenome.Random(rng, 30000)
	variant := genome[:14000] + genome[16000:]
	files := sample{"genome.fa": fasta(genome)}
	for file := range 2 {
		var reads []string
		for range 6 {
			start := 7000 + rng.IntN(3000)
			reads = append(reads, testgenome.Misread(rng, variant[start:start+11000], 0.05))
		}
		files[fmt.Sprintf("fastq_pass/run_%d.fastq.gz", file)] = fastqGzip(fmt.Sprintf("file%d.", file), reads...)
	}
	return trial{files: files, want: map[string]string{
		"samtools view -c -r run1 sample.bam c0":                           "12\n",
		"samtools view sample.bam | cut -f 6 | grep -Ec '(199|200)[0-9]D'": "12\n",
	}}
}

func assemblyTrial(rng *rand.Rand) trial {
	genome := testgenome.Random(rng, 30000)
	contig := withSNPs(genome[:10000], 5000) + testgenome.ReverseComplement(genome[10000:18000]) + genome[18000:]
	snp := strings.ToLower(genome[4999:5000] + contig[4999:5000])
	// The ends of an inversion may match by chance for a few bases, so places are rounded to kb.
	const parts = `sort -k 3,3n assembly.paf | awk '{ print $5, int($8 / 1000 + 0.5), int($9 / 1000 + 0.5) }'`
	return trial{files: sample{"genome.fa": fasta(genome), "assembly.fa": fasta(contig)}, want: map[string]string{
		parts:                                   "+ 0 10\n- 10 18\n+ 18 30\n",
		`grep -o 'cs:Z::4999\*..' assembly.paf`: "cs:Z::4999*" + snp + "\n",
		"sort -k 3,3n matches.paf | cut -f 5":   "+\n+\n-\n+\n",
		"grep -o '</svg>' dots.svg":             "</svg>\n",
	}}
}

// The second pair's first read crosses the junction, after the shorter of its two parts.
func hicTrial(rng *rand.Rand) trial {
	one := testgenome.Random(rng, 5000)
	other := testgenome.Random(rng, 3000)
	files := sample{"genome.fa": fasta(one, other)}.withPairs("hic", truSeq, one[100:250]+one[4000:4150], one[1000:1040]+other[2000:2200])
	const primaries = "hic0\t97\tc0\t101\nhic0\t145\tc0\t4051\nhic1\t97\tc0\t1001\nhic1\t145\tc1\t2101\n"
	return trial{files: files, want: map[string]string{
		"samtools view -F SUPPLEMENTARY hic.bam | cut -f 1-4": primaries,
		"samtools view -f SUPPLEMENTARY hic.bam | cut -f 1,3": "hic1\tc1\n",
		"cat genome.sizes": "c0\t5000\nc1\t3000\n",
	}}
}

func hostTrial(rng *rand.Rand) trial {
	host := testgenome.Random(rng, 5000)
	microbe := testgenome.Random(rng, 1000)
	files := sample{"genome.fa": fasta(host)}.withPairs("sample", truSeq, host[100:400], microbe[:200]+host[900:1000], microbe[500:800])
	return trial{files: files, want: map[string]string{"cat clean_[12].fq.gz | gzip -d | grep ^@": "@sample2\n@sample2\n"}}
}

func methylationTrial(rng *rand.Rand) trial {
	genome := testgenome.Random(rng, 5000)
	firsts, seconds, records := convertedPairs(genome)
	files := sample{"genome.fa": fasta(genome), "sample_1.fq.gz": fastqGzip("r", firsts...), "sample_2.fq.gz": fastqGzip("r", seconds...)}
	const columns = ` | awk '{ match($0, /XG:Z:../); print $1, $2, $3, $4, $6, substr($0, RSTART, RLENGTH) }'`
	return trial{files: files, want: map[string]string{
		"samtools view converted.bam" + columns:              records,
		"samtools view -H converted.bam | grep -o 'SO:.*'":   "SO:coordinate\n",
		"samtools view converted.bam c0:2001-2100 | cut -f1": "r3\n",
		// Callers need the bases as they were read, and calmd complains of any NM or MD that it would change.
		"samtools view -f 99 -F DUP converted.bam | cut -f 10":    firsts[2] + "\n" + firsts[0] + "\n",
		"samtools calmd converted.bam genome.fa 2>&1 > /dev/null": "",
	}}
}

func smallRNATrial(rng *rand.Rand) trial {
	const family, adapter = "TGAGGTAGTAGGTTGTATAGTT", "TGGAATTCTCGGGTGCCAAGG"
	common := testgenome.Random(rng, 22)
	files := sample{
		"genome.fa":   fasta(testgenome.Random(rng, 5000), family+"CC"+family, strings.Repeat(common+"AC", 51)),
		"small.fq.gz": fastqGzip("r", family+adapter, common),
	}
	return trial{files: files, want: map[string]string{
		"grep -v ^@ small.sam | cut -f 1,3": "r0\tc1\nr0\tc1\nr1\t*\n",
		"grep -o 'NH:i:[0-9]*' small.sam":   "NH:i:2\nNH:i:2\n",
	}}
}

// The reads are one with bad ends and a gap, its duplicate, a longer molecule with the same start, and a foreign one.
func ancientTrial(rng *rand.Rand) trial {
	genome := testgenome.Random(rng, 5000)
	damaged := "NN" + genome[1002:1020] + genome[1021:1041]
	reads := fastqGzip("r", damaged, damaged, genome[1000:1050]+truSeq, testgenome.Random(rng, 40))
	return trial{files: sample{"genome.fa": fasta(genome), "ancient.fq.gz": reads}, want: map[string]string{
		"samtools view ancient.bam c0 | cut -f 1,4": "r0\t1001\nr2\t1001\n",
		"grep -o -m 1 '<html' ancient.html":         "<html\n",
	}}
}

func guidesTrial(rng *rand.Rand) trial {
	const guide, offTarget = "GACGCATAAAGATGAGACGC", "GTCGCTTAAAGTTGAGTCGC"
	files := sample{
		"genome.fa":  fasta(testgenome.Random(rng, 5000), guide+"TGG"+offTarget+"AGG"+guide+"TTT"),
		"guides.txt": []byte(guide + " first\n"),
	}
	return trial{files: files, want: map[string]string{
		"tail -n +2 sites.tsv | cut -f 2,3,6": "c1\t1\t0\nc1\t24\t4\n",
		"tail -n +2 counts.tsv":               "first\t2\t1\t0\t0\t0\t1\n",
	}}
}

func primersTrial(rng *rand.Rand) trial {
	genome := testgenome.Random(rng, 5000)
	forward := genome[1000:1010] + "N" + genome[1011:1020]
	reverse := testgenome.ReverseComplement(withSNPs(genome, 1290)[1280:1300])
	files := sample{"genome.fa": fasta(genome), "primers.txt": []byte(reverse + " reverse\n" + forward + " forward\n")}
	return trial{files: files, want: map[string]string{"cat sorted.bed": "c0\t1000\t1020\tforward\t0\t+\nc0\t1280\t1300\treverse\t1\t-\n"}}
}

func linksTrial(rng *rand.Rand) trial {
	genome := testgenome.Random(rng, 5000)
	files := sample{"genome.fa": fasta(genome), "long.fq.gz": fastqGzip("r", genome[2000:4500])}
	return trial{files: files.withPairs("sample", truSeq, genome[100:400]), want: map[string]string{
		"grep -v ^@ bwa.sam | cut -f 2,4":        "99\t101\n147\t301\n",
		"grep -v ^@ bowtie2.sam | cut -f 2,4":    "99\t101\n147\t301\n",
		"grep -v ^@ minimap2.sam | cut -f 2,4,6": "0\t2001\t2500M\n",
		// The real programs may be installed too, and write no checksums.
		"grep -l ^@SQ.*M5: bwa.sam bowtie2.sam minimap2.sam": "bwa.sam\nbowtie2.sam\nminimap2.sam\n",
	}}
}

func cramTrial(rng *rand.Rand) trial {
	genome := testgenome.Random(rng, 5000)
	files := sample{"genome.fa": fasta(genome)}.withPairs("sample", truSeq, genome[2000:2300], genome[100:400], genome[100:400])
	return trial{files: files, want: map[string]string{
		"head -c 4 sample.cram": "CRAM",
		"samtools view -T genome.fa -F DUP sample.cram | cut -f 4":        "101\n301\n2001\n2201\n",
		"samtools view -T genome.fa sample.cram c0:2001-2100 | cut -f 10": genome[2000:2100] + "\n",
	}}
}

// One mate has eight mismatches, which cost more than any proof allows.
func proofTrial(rng *rand.Rand) trial {
	genome := testgenome.Random(rng, 5000)
	diverged := withSNPs(genome, 1010, 1018, 1026, 1034, 1042, 1050, 1058, 1066)
	files := sample{"genome.fa": fasta(genome)}.withPairs("sample", truSeq, withSNPs(genome, 150)[100:400], diverged[1000:1300])
	return trial{files: files, want: map[string]string{
		"cat printed.txt":         "\"reads\":4\n\"proved\":3\n",
		"cut -f 1,4 unproved.sam": "sample1\t1001\n",
	}}
}
