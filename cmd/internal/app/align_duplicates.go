package app

import (
	"fmt"

	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/cmd/internal/stats"
	"github.com/fmalign/fmalign/sam"
)

func (a *alignArgs) duplicateOptions(outputs bool) option.List {
	const farthest = 1_000_000
	a.sam.OpticalDistance = sam.DefaultOpticalDistance
	options := option.List{
		option.Switch("--mark-duplicates", &a.sam.MarkDuplicates, "flag PCR and optical duplicates; needs --sort").Under("Duplicates"),
		option.Parsed("--umi SOURCE", &a.sam.UMI, parseUMISource,
			"where the UMI is: a tag, name or none (default: RX, or else an Illumina name)"),
		option.Int("--optical-distance N", &a.sam.OpticalDistance, 0, farthest, "count copies within N pixels as optical (default: 100)"),
	}
	if outputs {
		options = append(options,
			option.Text("--duplicate-metrics FILE", &a.duplicateMetrics, "write Picard's table of duplicates for each library"))
	}
	return options
}

func parseUMISource(value string) (string, error) {
	if value == "" || (sam.Options{UMI: value}).Validate() != nil {
		return "", fmt.Errorf("want a tag such as RX, or %s, or %s", sam.UMIFromName, sam.NoUMI)
	}
	return value, nil
}

func (a *alignArgs) settleDuplicateOptions() error {
	if given := a.options.Given("--umi", "--duplicate-metrics", "--optical-distance"); len(given) > 0 && !a.sam.MarkDuplicates {
		return option.Errorf("%s needs --mark-duplicates", given[0])
	}
	if a.sam.MarkDuplicates && !a.sam.Sort {
		return option.Errorf("--mark-duplicates needs --sort")
	}
	a.sam.WholeMolecules = a.aligner.Ancient
	return nil
}

// countDuplicates takes the figures of a finished writer, and warns of UMIs that were promised in vain.
func (a *alignArgs) countDuplicates(p *process, writer *sam.Writer, total *stats.Stats) {
	total.Counts.Duplicates = uint64(writer.Duplicates())
	total.SetDuplication(writer.Duplication())
	all := total.Duplication()
	if mapped := all.UnpairedReads + 2*all.Pairs; a.sam.UMI != "" && a.sam.UMI != sam.NoUMI && all.ReadsWithUMI < mapped {
		p.console.Warn(fmt.Sprintf("--umi %s: %s of %s mapped reads have no such UMI, and are compared by their places alone",
			a.sam.UMI, stats.Grouped(mapped-all.ReadsWithUMI), stats.Grouped(mapped)))
	}
}
