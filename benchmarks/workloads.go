package main

// A tool is an aligner, by the name of its program.
type tool string

const (
	fmalign     tool = "fmalign"
	bowtie      tool = "bowtie"
	bowtie2     tool = "bowtie2"
	bwa         tool = "bwa"
	columba     tool = "columba"
	minibwa     tool = "minibwa"
	minimap2    tool = "minimap2"
	mummer      tool = "mummer"
	ropebwt3    tool = "ropebwt3"
	strobealign tool = "strobealign"

	// base is fmalign at another revision. It runs fmalign's scripts.
	base tool = "base"
)

// Scripts run in a folder of the tool's own, in which ref.fa is the reference.
// Their arguments are the read files, and $OUT is the SAM file to write.
var indexScripts = map[tool]string{
	fmalign:     `"$FMALIGN" index -q -t 1 -o ref.fmi ref.fa`,
	bowtie:      `bowtie-build ref.fa ref`,
	bowtie2:     `bowtie2-build ref.fa ref`,
	bwa:         `bwa index -p ref ref.fa`,
	columba:     `columba_build -f ref.fa -r ref`,
	minibwa:     `minibwa index -t 1 ref.fa ref`,
	minimap2:    `minimap2 -t 1 -x sr -d ref.mmi ref.fa`,
	mummer:      `true`,
	ropebwt3:    `ropebwt3 build -t 1 -do ref.fmd ref.fa`,
	strobealign: `strobealign -t 1 -r 150 --create-index ref.fa`,
}

var (
	collectionScript = indexScripts[fmalign] + " --collection --genome-per-record"
	runLengthScript  = indexScripts[fmalign] + " --runs"
)

// An entrant is one way to run a tool. fmalign's comes first in a workload.
type entrant struct {
	tool          tool
	label, script string
}

func fmalignWith(flags string) entrant {
	return entrant{fmalign, "fmalign", `"$FMALIGN" align -q -t 1 -x ref.fmi ` + flags + ` "$@" > "$OUT"`}
}

func bowtieWith(flags string) entrant {
	return entrant{bowtie, "bowtie", `bowtie ` + flags + ` -S -x ref "$@" > "$OUT"`}
}

func bwaAlnWith(flags string) entrant {
	return entrant{bwa, "bwa aln", `bwa aln ` + flags + ` ref "$@" | bwa samse ref - "$@" > "$OUT"`}
}

func columbaWith(flags string) entrant {
	return entrant{columba, "columba", `columba ` + flags + ` -r ref -f "$@" -o "$OUT"`}
}

func indexers(tools ...tool) (entrants []entrant) {
	for _, t := range tools {
		entrants = append(entrants, entrant{t, string(t), indexScripts[t]})
	}
	return entrants
}

var (
	bwaMem         = entrant{bwa, "bwa mem", `bwa mem ref "$@" > "$OUT"`}
	bowtie2Pairs   = entrant{bowtie2, "bowtie2", `bowtie2 -X 1000 -x ref -1 "$1" -2 "$2" > "$OUT"`}
	minibwaMap     = entrant{minibwa, "minibwa", `minibwa map -t 1 ref "$@" > "$OUT"`}
	minimap2Short  = entrant{minimap2, "minimap2", `minimap2 -t 1 -ax sr ref.mmi "$@" > "$OUT"`}
	strobealign150 = entrant{strobealign, "strobealign", `strobealign -t 1 -r 150 --use-index ref.fa "$@" > "$OUT"`}

	nanoporeIndex  = map[tool]string{minimap2: `minimap2 -t 1 -x map-ont -d ref.mmi ref.fa`}
	onNanopore     = []entrant{fmalignWith(""), {minimap2, "minimap2", `minimap2 -t 1 -ax map-ont ref.mmi "$@" > "$OUT"`}}
	sortedNanopore = []entrant{
		{fmalign, "fmalign", `"$FMALIGN" align -q -t 1 -x ref.fmi --sort -o "$OUT" "$@"`},
		{minimap2, "minimap2", `minimap2 -t 1 -ax map-ont ref.mmi "$@" | samtools sort -o "$OUT" && samtools index "$OUT"`},
	}

	allOnPairs    = []entrant{fmalignWith(""), strobealign150, minimap2Short, minibwaMap, bwaMem, bowtie2Pairs}
	againstBwaMem = []entrant{fmalignWith(""), bwaMem}
	allWithin3    = []entrant{fmalignWith("-v 3 -a"), columbaWith("-m hamming -a all -e 3"), bowtieWith("-v 3 -a")}
)

// A workload is one race. Its files are named as in [recipes].
type workload struct {
	name, set, about string
	reference        string
	// reads is empty in a race to build the index.
	reads    []string
	entrants []entrant
	// variants names the true variants, if calls on each tool's alignments are to be judged.
	variants string
	// structural names the true structural variants, if sniffles is to call them. $OUT is then a sorted BAM, with its index.
	structural string
	// ownIndexes replace some of indexScripts.
	ownIndexes map[tool]string
	// unjudged says that the output is no SAM, or that the reads' origin is not in the reference.
	unjudged bool
	// damaged has the reads judged as ancient DNA is filtered.
	damaged bool
}

func (w workload) answersTo(name string) bool {
	return name == w.name || name == w.set || name == "all"
}

func single(readSet string) []string { return []string{readSet + "/1.fq"} }

func paired(readSet string) []string { return []string{readSet + "/1.fq", readSet + "/2.fq"} }

func gzippedPairs(readSet string) []string {
	return []string{readSet + "/1.fq.gz", readSet + "/2.fq.gz"}
}

var workloads = []workload{
	{name: "run", set: "default", about: "200,000 gzipped pairs of 2x150 like a whole human run: satellites, adapters, poly-G, foreign reads",
		reference: "hs133sat/ref.fa", reads: gzippedPairs("run"), entrants: allOnPairs},
	{name: "pe150", set: "default", about: "250,000 human pairs of 2x150",
		reference: "hs133/ref.fa", reads: paired("pe150"), entrants: allOnPairs},
	{name: "rough", set: "default", about: "50,000 noisy, diverged human pairs of 2x150, some with adapter",
		reference: "hs133/ref.fa", reads: paired("rough"), entrants: allOnPairs},
	{name: "bee", set: "default", about: "50,000 real pairs of 2x72 from honey-bee viruses (SRA run SRR059298)",
		reference: "bee/ref.fa", reads: paired("SRR059298"),
		entrants: []entrant{fmalignWith(""), minimap2Short, minibwaMap, bwaMem, bowtie2Pairs}},
	{name: "best50", set: "default", about: "500,000 human reads of 50, best hit within 2 mismatches",
		reference: "hs133/ref.fa", reads: single("se50"),
		entrants: []entrant{fmalignWith("-v 2"), columbaWith("-m hamming -I 96"), bowtieWith("-v 2 --best"), bwaAlnWith("-n 2 -o 0")}},
	{name: "all100", set: "default", about: "100,000 human reads of 100, all hits within 3 mismatches",
		reference: "hs133/ref.fa", reads: single("se100"), entrants: allWithin3},
	{name: "guides", set: "default", about: "2,000 human guides of 20, all hits within 3 mismatches",
		reference: "hs133/ref.fa", reads: single("guides"), entrants: allWithin3},
	{name: "edit100", set: "default", about: "100,000 human reads of 100, all hits within 4 edits",
		reference: "hs133/ref.fa", reads: single("se100"),
		entrants: []entrant{fmalignWith("-e 4 -a"), columbaWith("-m edit -a all -e 4")}},
	{name: "old35", set: "default", about: "50,000 noisy human reads of 35, 30% foreign, best hit within 3 edits",
		reference: "hs133/ref.fa", reads: single("old35"),
		entrants: []entrant{fmalignWith("-e 3"), columbaWith("-m edit -I 91"), bwaAlnWith("-n 0.01 -o 2 -l 1024")}},

	{name: "hifi", set: "special", about: "3,000 accurate human reads of 10 to 25 kb",
		reference: "hs133/ref.fa", reads: single("hifi"), ownIndexes: map[tool]string{minimap2: `minimap2 -t 1 -x map-hifi -d ref.mmi ref.fa`},
		entrants: []entrant{fmalignWith(""), minibwaMap, {minimap2, "minimap2", `minimap2 -t 1 -ax map-hifi ref.mmi "$@" > "$OUT"`}}},
	{name: "ont2", set: "special", about: "2,000 human reads of 2 to 28 kb with 2% errors, most of them gaps",
		reference: "hs133/ref.fa", reads: single("ont2"), ownIndexes: nanoporeIndex, entrants: onNanopore},
	{name: "ont6", set: "special", about: "2,000 human reads of 2 to 28 kb with 6% errors, most of them gaps",
		reference: "hs133/ref.fa", reads: single("ont6"), ownIndexes: nanoporeIndex, entrants: onNanopore},
	{name: "r9", set: "special", about: "371 real nanopore reads of E. coli, with about 13% errors",
		reference: "ecoli/ref.fa", reads: single("r9"), ownIndexes: nanoporeIndex, entrants: onNanopore},
	{name: "meth", set: "special", about: "100,000 human pairs of 2x150, converted by bisulfite",
		reference: "hs133/ref.fa", reads: paired("meth"),
		ownIndexes: map[tool]string{fmalign: indexScripts[fmalign] + " --bisulfite", minibwa: `minibwa index -t 1 --meth ref.fa ref`},
		entrants:   []entrant{fmalignWith(""), {minibwa, "minibwa", `minibwa map -t 1 --meth ref "$@" > "$OUT"`}}},
	{name: "ancient", set: "special", about: "20,000 damaged reads of 30 to 80, 30% of them from E. coli",
		reference: "hs133/ref.fa", reads: single("ancient"), damaged: true,
		entrants: []entrant{fmalignWith("--ancient"), bwaAlnWith("-l 16500 -n 0.01 -o 2")}},
	{name: "matches", set: "special", about: "the maximal exact matches of two strains of E. coli, indexing included",
		reference: "ecoli/ref.fa", reads: []string{"dh1/ref.fa"}, unjudged: true,
		entrants: []entrant{
			{fmalign, "fmalign", `"$FMALIGN" matches -q -t 1 -x ref.fa "$@" > "$OUT"`}, {mummer, "mummer", `mummer -maxmatch -n -b ref.fa "$@" > "$OUT"`},
		}},
	{name: "strains", set: "special", about: "indexing 100 strains of E. coli as a collection",
		reference: "strains/ref.fa",
		entrants:  append([]entrant{{fmalign, "fmalign", collectionScript}}, indexers(ropebwt3)...)},
	{name: "runs", set: "special", about: "indexing those 100 strains as a run-length index",
		reference: "strains/ref.fa",
		entrants:  append([]entrant{{fmalign, "fmalign", runLengthScript}}, indexers(ropebwt3)...)},
	{name: "smem", set: "special", about: "counting the super-maximal matches of 50,000 reads of 150 in that index",
		reference: "strains/ref.fa", reads: single("ecoli150"), unjudged: true, ownIndexes: map[tool]string{fmalign: runLengthScript},
		entrants: []entrant{
			{fmalign, "fmalign", `"$FMALIGN" matches -q -t 1 -x ref.fmi --smem --count -l 31 "$@" > "$OUT"`},
			{ropebwt3, "ropebwt3", `ropebwt3 mem -t 1 -l 31 ref.fmd "$@" > "$OUT"`},
		}},
	{name: "isolate", set: "special", about: "50,000 pairs of 2x150 from a strain that is 1% diverged, on that collection",
		reference: "strains/ref.fa", reads: paired("ecoli150"), unjudged: true,
		ownIndexes: map[tool]string{fmalign: collectionScript}, entrants: []entrant{fmalignWith(""), minimap2Short}},

	{name: "pe75", set: "accuracy", about: "100,000 human pairs of 2x75",
		reference: "hs133/ref.fa", reads: paired("pe75"), entrants: againstBwaMem},
	{name: "pe250", set: "accuracy", about: "50,000 human pairs of 2x250",
		reference: "hs133/ref.fa", reads: paired("pe250"), entrants: againstBwaMem},
	{name: "ecoli", set: "accuracy", about: "50,000 pairs of 2x150 from E. coli, 1% diverged",
		reference: "ecoli/ref.fa", reads: paired("ecoli150"), entrants: againstBwaMem},
	{name: "malaria", set: "accuracy", about: "100,000 pairs of 2x100 from Plasmodium falciparum, 81% A and T",
		reference: "malaria/ref.fa", reads: paired("malaria100"), entrants: againstBwaMem},
	{name: "variants", set: "accuracy", about: "30x of 2x150 on 3 Mbp of human chr20, called with bcftools",
		reference: "hs3m/ref.fa", reads: paired("deep150"), entrants: againstBwaMem, variants: "deep150/variants.vcf"},

	{name: "sv1", set: "structural", about: "15x of long reads with 1% errors on 10 Mbp of human chr20 with 240 variants, called with sniffles",
		reference: "hs10m/ref.fa", reads: single("sv1"), ownIndexes: nanoporeIndex, entrants: sortedNanopore,
		unjudged: true, structural: "rearranged/truth.tsv"},
	{name: "sv6", set: "structural", about: "15x of long reads with 6% errors on 10 Mbp of human chr20 with 240 variants, called with sniffles",
		reference: "hs10m/ref.fa", reads: single("sv6"), ownIndexes: nanoporeIndex, entrants: sortedNanopore,
		unjudged: true, structural: "rearranged/truth.tsv"},

	{name: "index", set: "large", about: "indexing 133 Mbp of human sequence",
		reference: "hs133/ref.fa", entrants: indexers(fmalign, minibwa, columba, bowtie, bwa)},
	{name: "index-3g", set: "large", about: "indexing a synthetic 3.1 Gbp reference",
		reference: "hs3gsat/ref.fa", entrants: indexers(fmalign)},
	{name: "run-3g", set: "large", about: "the reads of run on a synthetic 3.1 Gbp reference",
		reference: "hs3gsat/ref.fa", reads: gzippedPairs("run"), entrants: []entrant{fmalignWith(""), strobealign150, minimap2Short}},
	{name: "pe150-3g", set: "large", about: "the pe150 reads on a synthetic 3.1 Gbp reference; the peers need over 20 GB",
		reference: "hs3g/ref.fa", reads: paired("pe150"), entrants: []entrant{fmalignWith(""), strobealign150, minimap2Short}},
	{name: "compact-3g", set: "large", about: "the same, with a compact index",
		reference: "hs3g/ref.fa", reads: paired("pe150"), ownIndexes: map[tool]string{fmalign: indexScripts[fmalign] + " --compact"},
		entrants: []entrant{fmalignWith(""), strobealign150, minimap2Short}},
}
