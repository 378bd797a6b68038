package main

var (
	chr20 = packagedFile{"vt-examples", "share/doc/vt/examples/ref/20.fa.gz"}
	chrX  = packagedFile{"smalt-examples", "share/doc/smalt/test/data/hs37chrXtrunc.fa.gz"}
)

// Options of dwgsim for a good Illumina run on a human.
const illumina = "-e 0.002-0.01 -E 0.003-0.015 -r 0.0015 -R 0.15 -X 0.6 "

// recipes make the folders of a store: references as ref.fa, and reads as 1.fq and 2.fq, perhaps gzipped.
var recipes = map[string]recipe{
	// GRCh37's chr20 and the first 70 Mbp of its chrX.
	"hs133": reference(excerpt{file: chr20, rename: "chr20"}, excerpt{file: chrX, rename: "chrX"}),
	// The slice ends near the centromere, so that it holds hard repeats too.
	"hs3m":    reference(excerpt{file: chr20, rename: "chr20part", start: 23_300_000, end: 26_300_000}),
	"hs10m":   reference(excerpt{file: chr20, rename: "chr20part", start: 36_000_000, end: 46_000_000}),
	"hs3g":    humanSized,
	"ecoli":   reference(excerpt{file: packagedFile{"ragout-examples", "share/doc/ragout/examples/E.Coli/references/MG1655-K12.fasta.gz"}}),
	"malaria": reference(excerpt{file: packagedFile{"smalt-examples", "share/doc/smalt/test/data/genome_1.fa.gz"}}),
	"bee": reference(
		excerpt{file: packagedFile{"gasic-examples", "share/doc/gasic/examples/genomes/dwv.fasta.gz"}, rename: "dwv"},
		excerpt{file: packagedFile{"gasic-examples", "share/doc/gasic/examples/genomes/vdv1.fasta.gz"}, rename: "vdv1"}),

	"dh1":        reference(excerpt{file: packagedFile{"ragout-examples", "share/doc/ragout/examples/E.Coli/references/DH1.fasta.gz"}}),
	"strains":    strains,
	"rearranged": rearrangedGenome,

	"satellites": satellites(2_000_000),
	"hs133sat":   withSatellites("hs133"),
	"hs3gsat":    withSatellites("hs3g"),

	"SRR059298": beeReads,
	"r9":        realNanoporeReads,
	"run":       wholeRun(200_000),
	"hifi":      hifiReads,
	"ont2":      nanoporeReads("hs133", 2000, 0.02),
	"ont6":      nanoporeReads("hs133", 2000, 0.06),
	"sv1":       nanoporeReads("rearranged", 10_000, 0.01),
	"sv6":       nanoporeReads("rearranged", 10_000, 0.06),
	"ancient":   ancientReads,
	"meth":      convertedReads,
	"pe150":     simulation{reference: "hs133", options: illumina + "-z 101 -N 250000 -1 150 -2 150 -d 400 -s 60 -y 0.01"}.fill,
	"pe75":      simulation{reference: "hs133", options: illumina + "-z 102 -N 100000 -1 75 -2 75 -d 250 -s 40 -y 0.01"}.fill,
	"pe250":     simulation{reference: "hs133", options: illumina + "-z 103 -N 50000 -1 250 -2 250 -d 600 -s 90 -y 0.01"}.fill,
	"deep150":   simulation{reference: "hs3m", options: illumina + "-z 104 -C 30 -1 150 -2 150 -d 400 -s 60 -y 0"}.fill,
	"rough": simulation{reference: "hs133", adapterShare: 0.1,
		options: "-z 105 -N 50000 -1 150 -2 150 -d 350 -s 60 -e 0.005-0.03 -E 0.005-0.05 -r 0.01 -R 0.2 -X 0.7 -y 0.05"}.fill,
	"ecoli150": simulation{reference: "ecoli",
		options: "-z 106 -N 50000 -1 150 -2 150 -d 400 -s 60 -e 0.002-0.01 -E 0.003-0.015 -H -r 0.01 -R 0.1 -y 0.01"}.fill,
	"malaria100": simulation{reference: "malaria",
		options: "-z 107 -N 100000 -1 100 -2 100 -d 300 -s 50 -e 0.002-0.01 -E 0.003-0.015 -H -r 0.003 -R 0.4 -X 0.7 -y 0.01"}.fill,
	"se50":   simulation{reference: "hs133", options: "-z 108 -N 500000 -1 50 -2 0 -e 0.005-0.02 -r 0.001 -R 0 -y 0.01"}.fill,
	"se100":  simulation{reference: "hs133", options: "-z 109 -N 100000 -1 100 -2 0 -e 0.005-0.02 -r 0.001 -R 0 -y 0.01"}.fill,
	"guides": simulation{reference: "hs133", options: "-z 110 -N 2000 -1 20 -2 0 -e 0 -r 0 -y 0"}.fill,
	"old35":  simulation{reference: "hs133", options: "-z 111 -N 50000 -1 35 -2 0 -e 0.02 -r 0.005 -R 0.1 -y 0.3"}.fill,
}
