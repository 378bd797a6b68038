package app

import (
	"bufio"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/index"
)

type infoArgs struct {
	index        indexOptions
	verify, json bool
}

func infoCommand() *command {
	a := new(infoArgs)
	return &command{
		name:     "info",
		summary:  "list an index's contigs, settings and size",
		operands: "[INDEX]",
		description: `Loading an index always tests its checksums, so this command also tells whether
the file is damaged.`,
		examples: []string{"fmalign info ref.fa.fmi", "fmalign info -x ref.fa --verify --json"},
		options: append(option.List{
			option.Switch("--verify", &a.verify, "also decode the whole index and check that its parts agree"),
			option.Switch("--json", &a.json, "print JSON"),
		}, a.index.options()...),
		run: a.run,
	}
}

func (a *infoArgs) run(p *process, operands []string) error {
	ref, err := p.findOnlyIndex(a.index, operands)
	if err != nil {
		return err
	}
	return p.produceFrom(ref, a.index, "info", "-", func(x *index.Index, w *bufio.Writer) error {
		if a.verify {
			if err := x.Verify(p.ctx, a.index.threads); err != nil {
				return fmt.Errorf("%s: %w", ref, err)
			}
			p.console.Notef("verified %s: its parts agree", ref)
		}
		if a.json {
			return describe(x).writeJSON(w)
		}
		return describe(x).writeText(w)
	})
}

// A description is what info prints. Its JSON names are a promise to scripts.
type description struct {
	FormatVersion int                 `json:"format_version"`
	Bases         int64               `json:"bases"`
	OccRate       int                 `json:"occ_rate"`
	SARate        int                 `json:"sa_rate"`
	KmerLength    int                 `json:"kmer_length"`
	Compact       bool                `json:"compact"`
	Bisulfite     bool                `json:"bisulfite"`
	RunLength     bool                `json:"run_length"`
	Sections      map[string]int64    `json:"sections"`
	Runs          int64               `json:"runs"`
	Genomes       []string            `json:"genomes,omitempty"`
	Contigs       []contigDescription `json:"contigs"`
}

type contigDescription struct {
	Name   string `json:"name"`
	Length int    `json:"length"`
	MD5    string `json:"md5"`
	Alt    bool   `json:"alt,omitempty"`
}

func describe(x *index.Index) description {
	info := x.Info()
	d := description{
		FormatVersion: info.FormatVersion, Bases: info.Bases, OccRate: info.OccRate, SARate: info.SARate,
		KmerLength: info.KmerLength, Compact: info.Compact, Bisulfite: info.Bisulfite, RunLength: info.RunLength,
		Sections: info.Sections, Runs: x.Runs(),
	}
	for _, genome := range x.Genomes() {
		d.Genomes = append(d.Genomes, genome.Name)
	}
	for _, contig := range x.Contigs() {
		d.Contigs = append(d.Contigs, contigDescription{contig.Name, contig.Length, hex.EncodeToString(contig.MD5[:]), contig.Alt})
	}
	return d
}

func (d description) writeJSON(w *bufio.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(d)
}

func (d description) writeText(w *bufio.Writer) error {
	text := fmt.Appendf(nil, `format version  %d
contigs         %d
bases           %d
occ rate        %d
sa rate         %d
k-mer length    %d
compact         %t
runs            %d
`, d.FormatVersion, len(d.Contigs), d.Bases, d.OccRate, d.SARate, d.KmerLength, d.Compact, d.Runs)
	if d.Bisulfite {
		text = append(text, "bisulfite       true\n"...)
	}
	if d.RunLength {
		text = append(text, "run-length      true\n"...)
	}
	if len(d.Genomes) > 0 {
		text = fmt.Appendf(text, "genomes         %d\n", len(d.Genomes))
	}

	const sectionRow = "%-15s %14d %13.3f\n"
	text = fmt.Appendf(text, "\n%-15s %14s %13s\n", "section", "bytes", "bytes a base")
	var total int64
	for _, name := range slices.Sorted(maps.Keys(d.Sections)) {
		size := d.Sections[name]
		text = fmt.Appendf(text, sectionRow, name, size, float64(size)/float64(d.Bases))
		total += size
	}
	text = fmt.Appendf(text, sectionRow, "total", total, float64(total)/float64(d.Bases))

	text = fmt.Appendf(text, "\n%-15s %14s  %s\n", "contig", "length", "md5")
	for _, contig := range d.Contigs {
		text = fmt.Appendf(text, "%-15s %14d  %s\n", contig.Name, contig.Length, contig.MD5)
	}
	_, err := w.Write(text)
	return err
}
