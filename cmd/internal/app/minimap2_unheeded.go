package app

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/fmalign/fmalign/cmd/internal/minimap2"
	"github.com/fmalign/fmalign/cmd/internal/option"
)

// unheededMinimap2Options are known, and not in the help. Those that could change which records a user expects are refused.
func unheededMinimap2Options() option.List {
	return slices.Concat(
		// These tune minimap2's own index and search, or break its ties.
		hiddenIgnored("-k N", "-w N", "-H", "-I N", "--idx-no-seq", "--bucket-bits N", "-f N", "-U N", "--min-occ-floor N",
			"--q-occ-frac N", "-e N", "-g N", "--max-chain-skip N", "--max-chain-iter N", "--chain-gap-scale N",
			"--chain-skip-scale N", "--lj-min-ratio N", "--heap-sort yes|no", "--sr", "--min-dp-len N", "--no-end-flt",
			"--seed N", "--no-hash-name"),
		// These act only on spliced reads.
		hiddenIgnored("-G, --max-intron-len N", "-C, --cost-non-gt-ag N", "-u STRAND", "--splice-flank yes|no", "--junc-bonus N",
			"--end-seed-pen N"),
		// These are about its memory, its threads and its messages.
		hiddenIgnored("-2", "--split-prefix PREFIX", "--cap-sw-mem N", "--cap-kalloc N", "--no-kalloc", "--print-qname",
			"--print-seeds", "--print-chains", "--print-aln-seq"),
		option.List{
			option.Ignored("--rmq").MayTakeValue().Hide(),
			onlyDefault("-M, --mask-level N", 0.5, "which parts of a read get records"),
			onlyDefault("--score-N N", 1, "the scores"),
			onlyDefault("--alt-drop N", 0.15, "which hit is the primary"),
			option.Func("-n, --min-count N", "", checkSeedCount).Hide(),
			option.Func("--dual yes|no", "", checkDual).Hide(),
		},
		option.Refused("--splice --junc-bed -J", minimap2.NoSplicing),
		option.Refused("-X -D --no-self", minimap2.NoOverlaps),
		option.Refused("-P --all-chain", "every read has a primary hit; -p 0 with a large -N writes the others"),
		option.Refused("--hard-mask-level --mask-len", "fmalign has its own rule for which parts of a read get records"),
		option.Refused("--max-qlen", "fmalign aligns every read; filter them by length first"),
		option.Refused("-b --ds", "fmalign follows minimap2 2.24, which does not have it"),
		option.Refused("-T --max-clip-ratio --qstrand", "minimap2's manual does not describe it, and it may change the output"))
}

// onlyDefault declares an option that is taken with its usual value, and refused with any that would change something.
func onlyDefault(spelling string, usual float64, changed string) *option.Option {
	return option.Func(spelling, "", func(value string) error {
		if n, err := strconv.ParseFloat(value, 64); err != nil || n != usual {
			return fmt.Errorf("only %v is taken: another value would change %s", usual, changed)
		}
		return nil
	}).Hide()
}

func checkSeedCount(value string) error {
	const usual = 3
	if _, err := option.ParseInt(value, 0, usual); err != nil {
		return fmt.Errorf("only up to %d is taken: more would unmap reads by their minimizers, which fmalign does not have; "+
			"raise -s instead", usual)
	}
	return nil
}

func checkDual(value string) error {
	if yes, err := parseYesNo(value); err != nil || yes {
		return err
	}
	return errors.New("it is refused: " + minimap2.NoOverlaps)
}
