package app

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/fmalign/fmalign/cmd/internal/mapping"
	"github.com/fmalign/fmalign/cmd/internal/output"
	"github.com/fmalign/fmalign/cmd/internal/stats"
	"github.com/fmalign/fmalign/sam"
	"github.com/fmalign/fmalign/seqio"
)

// alignOutputs are the files of one run. Those not asked for are nil.
type alignOutputs struct {
	records, bamIndex, stats, genomeSummary *output.File
	duplicateMetrics                        *output.File
	genomeHits                              io.Writer
	copies                                  []*mapping.Copy
}

func (a *alignArgs) createOutputs(p *process, paired bool) (out *alignOutputs, err error) {
	create := p.createBinary
	if a.sam.Format == sam.SAM || a.sam.Format == sam.PAF {
		create = p.create
	}
	out = new(alignOutputs)
	out.records, err = create(a.output)
	if err != nil {
		return nil, err
	}
	for _, path := range out.records.Paths() {
		p.outputs.Supersede(bamIndexNames(path)...)
	}
	if a.sam.TempDir != "" {
		if _, err := os.Stat(a.sam.TempDir + "/"); err != nil { // now, not at the first spill
			return nil, fmt.Errorf("--temp-dir: %w", err)
		}
	}
	a.sam.TempDir = cmp.Or(a.sam.TempDir, out.records.Dir())
	if a.stats != "" {
		out.stats, err = p.create(a.stats)
		if err != nil {
			return nil, err
		}
	}
	if a.duplicateMetrics != "" {
		out.duplicateMetrics, err = p.create(a.duplicateMetrics)
		if err != nil {
			return nil, err
		}
	}
	if a.genomeSummary != "" {
		out.genomeSummary, err = p.create(a.genomeSummary)
		if err != nil {
			return nil, err
		}
	}
	if a.genomeHits != "" {
		out.genomeHits, err = p.create(a.genomeHits)
		if err != nil {
			return nil, err
		}
	}
	out.copies, err = a.createCopies(p, paired)
	return out, err
}

func (a *alignArgs) createCopies(p *process, paired bool) (copies []*mapping.Copy, err error) {
	wanted := slices.DeleteFunc(append([]mapping.CopyOptions{
		{Name: a.unmapped, Numbered: true, Takes: mapping.Unmapped}, {Name: a.mapped, Numbered: true, Takes: mapping.Mapped},
	}, a.copies...), func(options mapping.CopyOptions) bool { return options.Name == "" })
	fasta := len(wanted) > 0
	for i := 0; i < len(a.lanes) && fasta; i++ {
		format, err := a.lanes[i].inputs[0].Format()
		if err != nil {
			return nil, err
		}
		fasta = format == seqio.FASTA
	}
	for _, options := range wanted {
		options.Paired, options.FASTA, options.Gzip = paired, fasta, options.Gzip || strings.HasSuffix(options.Name, ".gz")
		c, err := mapping.NewCopy(options, func(name string) (io.Writer, error) {
			if options.Gzip {
				return p.outputs.Create(name)
			}
			return p.create(name)
		})
		if err != nil {
			return nil, err
		}
		p.outputs.Supersede(c.Optional()...)
		copies = append(copies, c)
	}
	return copies, nil
}

// bamIndexNames lists where readers look for the index of the BAM file name.
func bamIndexNames(name string) []string {
	names := []string{name + ".bai", name + ".csi"}
	if stem, found := strings.CutSuffix(name, ".bam"); found {
		names = append(names, stem+".bai", stem+".csi")
	}
	return names
}

func (out *alignOutputs) createBAMIndex(p *process, suffix string) (err error) {
	if suffix != "" && !out.records.InPlace() {
		out.bamIndex, err = p.outputs.Create(out.records.Name() + suffix)
	}
	return err
}

func (out *alignOutputs) commit(p *process, total *stats.Stats) error {
	if out.stats != nil {
		if err := total.WriteJSON(out.stats); err != nil {
			return err
		}
	}
	if out.duplicateMetrics != nil {
		if err := total.WriteDuplicateMetrics(out.duplicateMetrics); err != nil {
			return err
		}
	}
	if out.genomeSummary != nil {
		if err := total.WriteGenomes(out.genomeSummary); err != nil {
			return err
		}
	}
	return p.outputs.Commit()
}
