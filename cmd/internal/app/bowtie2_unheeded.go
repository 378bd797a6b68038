package app

import (
	"slices"

	"github.com/fmalign/fmalign/cmd/internal/option"
)

func hiddenIgnored(spellings ...string) (options option.List) {
	for _, spelling := range spellings {
		options = append(options, option.Ignored(spelling).Hide())
	}
	return options
}

// unheededBowtie2Options are known, and not in the help. Those that could change which records a user expects are refused.
func unheededBowtie2Options() option.List {
	return slices.Concat(
		// These tune bowtie2's own search, or break its ties.
		hiddenIgnored("--exact-upfront", "--no-exact-upfront", "--1mm-upfront", "--no-1mm-upfront", "--1mm-minlen N",
			"--ungapped", "--no-ungapped", "--sse8", "--no-sse8", "--scan-narrowed", "--tighten N", "--seed-off N",
			"--seed-boost N", "--no-extend", "--dp-fail-streak N", "--ee-fail-streak N", "--ug-fail-streak N", "--fail-streak N",
			"--dp-fails N", "--ug-fails N", "--extends N", "--cp-min N", "--cp-ival N", "--tri", "-M N", "--seed N",
			"--non-deterministic", "--nondeterministic"),
		// These are about its memory, its threads and its messages. --qc-filter acts only on a format that is refused.
		hiddenIgnored("-o, --offrate N", "--cache", "--no-cache", "--cachelim N", "--cachesz N", "--seed-cache-sz N",
			"--local-seed-cache-sz N", "--mmsweep", "--large-index", "--reads-per-batch N", "--filepar", "--thread-ceiling N",
			"--thread-piddir DIR", "--temp-directory DIR", "--no-named-pipes", "--keep", "--wrapper NAME", "--debug",
			"--sanitized", "--sanity", "--verbose", "--startverbose", "-t, --time", "--met N", "--metrics N", "--met-stderr",
			"--metrics-stderr", "--met-read", "--metrics-per-read", "--hadoopout", "--qc-filter"),
		option.Refused("--tab5 --tab6 --12 --qseq -r -F -c -Q --quals --Q1 --Q2 --int-quals --integer-quals -C",
			"reads must be files of FASTQ, FASTA or BAM"),
		option.Refused("--ref-string --reference-string", "the reference must be an index, named with -x"),
		option.Refused("--met-file --metrics-file --log-file --log-dp --log-dp-opp", "fmalign does not write that file"),
		option.Refused("--un-mates --un-mates-gz --un-mates-bz2 --un-mates-lz4 --un-mates-zst", "pairs are written whole, by --un-conc"),
		option.Refused("--policy --bwa-sw-like --454 --ion-torrent", "give the scores with --ma, --mp, --rdg, --rfg and --score-min"),
		option.Refused(`--refidx --fullref --partition --passthrough --overhang --sample --mapq-v --mapq-extra --mapq-print-inputs
			--read-times --show-rand-seed --seed-summ --seed-summary --snpphred --snpfrac --orig --pause --arg-desc --test-25
			--desc-kb --desc-landing --desc-exp --desc-prioritize --desc-fmops -z -v -w -g -O`,
			"bowtie2's manual does not describe it, and it may change the output"))
}
