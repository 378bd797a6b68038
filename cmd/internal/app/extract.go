package app

import (
	"bufio"
	"fmt"

	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/cmd/internal/region"
	"github.com/fmalign/fmalign/index"
)

type extractArgs struct {
	index              indexOptions
	output, regionFile string
	genome             string
	width              int
}

func extractCommand() *command {
	a := &extractArgs{width: 60}
	return &command{
		name:     "extract",
		summary:  "write regions of the reference as FASTA",
		operands: "[REGION ...]",
		description: `A region is NAME, NAME:FROM or NAME:FROM-TO, as in samtools faidx: positions
count from 1 and TO is included. With no region, the whole reference is written.
Bases are written in upper case.

To take one genome out of a collection, give --genome. Its contigs then have
the names that they had in its own FASTA.`,
		examples: []string{
			"fmalign extract -x ref.fa chr20:1,000,001-1,000,500 chrM",
			"fmalign extract -x ref.fa.fmi -o ref.fa.copy",
			"fmalign extract -x strains.fmi --genome USA300 -o USA300.fa",
		},
		options: append(option.List{
			option.Text("-r, --region-file FILE", &a.regionFile, "read regions from FILE, one a line"),
			option.Text("--genome NAME", &a.genome, "take the contigs of this genome of a collection, by their own names"),
			option.Int("-n, --length N", &a.width, 1, region.MaxWidth, "write N letters a line (default: 60)"),
			outputOption(&a.output),
		}, a.index.options()...),
		run: a.run,
	}
}

func (a *extractArgs) run(p *process, operands []string) error {
	ref, texts, err := p.findIndex(a.index, operands)
	if err != nil {
		return err
	}
	if a.regionFile != "" {
		listed, err := p.readLines(a.regionFile)
		if err != nil {
			return err
		}
		texts = append(textsOf(listed), texts...)
	}
	return p.produceFrom(ref, a.index, "extract", a.output, func(x *index.Index, w *bufio.Writer) error {
		first, contigs, err := a.contigs(x)
		if err != nil {
			return err
		}
		regions, err := a.regions(p, contigs, texts)
		if err != nil {
			return err
		}
		for i := range regions {
			regions[i].Contig += first
		}
		return region.WriteFASTA(w, x, regions, a.width, a.index.threads)
	})
}

// contigs returns those that regions may name, and the number of the first.
func (a *extractArgs) contigs(x *index.Index) (first int, contigs []index.Contig, err error) {
	if a.genome == "" {
		return 0, x.Contigs(), nil
	}
	number, err := genomeNamed(x, "--genome", a.genome)
	if err != nil {
		return 0, nil, err
	}
	first, contigs = x.ContigsOf(number)
	return first, contigs, nil
}

// regions reads them all, so that a bad one shows before any is written.
func (a *extractArgs) regions(p *process, contigs []index.Contig, texts []string) ([]region.Region, error) {
	if len(texts) == 0 && a.regionFile == "" {
		return region.Whole(contigs), nil
	}
	parser := region.NewParser(contigs)
	var regions []region.Region
	for _, text := range texts {
		r, err := parser.Parse(text)
		if err != nil {
			return nil, fmt.Errorf("region %q: %w", text, err)
		}
		if r.Clipped {
			contig := contigs[r.Contig]
			p.console.Warn(fmt.Sprintf("region %q reaches past the end of %s, at %d", text, contig.Name, contig.Length))
		}
		regions = append(regions, r)
	}
	return regions, nil
}
