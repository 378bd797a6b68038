package app

import (
	"bufio"
	"math"
	"path/filepath"
	"strconv"

	"github.com/fmalign/fmalign/cmd/internal/dotplot"
	"github.com/fmalign/fmalign/cmd/internal/input"
	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/cmd/internal/output"
	"github.com/fmalign/fmalign/index"
)

type matchesArgs struct {
	index        indexOptions
	options      index.MatchOptions
	self, count  bool
	output, plot string
}

func matchesCommand() *command {
	a := new(matchesArgs)
	o := &a.options
	return &command{
		name:     "matches",
		summary:  "find exact matches between genomes, or repeats within one",
		operands: "[REF] QUERY.fa",
		description: `Finds the maximal exact matches between the query and the reference: those that
cannot be extended at either end. Both strands are searched, and only A, C, G
and T match. The query may be FASTA, FASTQ or BAM.

Writes PAF, in which positions count from 0 and the end is excluded.`,
		examples: []string{
			"fmalign matches -x ref.fa other.fa --unique --plot dots.svg > unique.paf",
			"fmalign matches -x ref.fa --self -l 500",
			"fmalign matches -x pangenome.fmi --smem --count -l 31 reads.fq.gz",
		},
		options: append(option.List{
			option.Int("-l, --min-length N", &o.MinLength, 1, math.MaxInt32, "the shortest match (default: 20)"),
			option.Const("--unique", &o.Kind, index.Unique,
				"only matches that occur once in the reference, and once in their strand of the query"),
			option.Const("--smem", &o.Kind, index.SuperMaximal, "only super-maximal matches, which no longer match covers in the query"),
			option.Switch("--count", &a.count, "with --smem, one line for each match: query, start, end and number of places"),
			option.Switch("--self", &a.self, "the reference's own repeats, direct and inverted, instead of a query"),
			option.Int("-c, --max-occurrences N", &o.MaxOccurrences, 1, math.MaxInt32,
				"skip matches that lie wholly in sequence that occurs more than N times"),
			option.Text("--plot FILE", &a.plot, "draw a dot plot, as SVG"),
			outputOption(&a.output),
		}, a.index.options()...),
		exclusive: [][]string{{"--unique", "--smem", "--self"}, {"--unique", "--smem", "-c"}, {"--count", "--plot"}},
		run:       a.run,
	}
}

// findInputs returns the reference and, unless it is compared with itself, the query.
func (a *matchesArgs) findInputs(p *process, operands []string) (ref reference, query *input.File, err error) {
	if a.self {
		ref, err = p.findOnlyIndex(a.index, operands)
		return ref, nil, err
	}
	if len(operands) == 0 {
		return ref, nil, option.Errorf("name the query's FASTA or FASTQ file, or give --self")
	}
	ref, err = p.findOnlyIndex(a.index, operands[:len(operands)-1])
	if err == nil {
		query, err = p.open(operands[len(operands)-1])
	}
	return ref, query, err
}

func (a *matchesArgs) run(p *process, operands []string) error {
	if a.count && a.options.Kind != index.SuperMaximal {
		return option.Errorf("--count needs --smem")
	}
	ref, query, err := a.findInputs(p, operands)
	if err != nil {
		return err
	}
	file, err := p.create(a.output)
	if err != nil {
		return err
	}
	var plotFile *output.File
	if a.plot != "" {
		plotFile, err = p.create(a.plot)
		if err != nil {
			return err
		}
	}
	x, err := p.load(ref, a.index, "matches")
	if err != nil {
		return err
	}
	contigs, queryName := x.Contigs(), ref.name()
	a.options.Threads, a.options.Warn, a.options.Progress = a.index.threads, p.console.Warn, p.progressOf("matching", x.Info().Bases)
	if query != nil {
		a.options.Progress, queryName = p.progress("matching", "bases", query), filepath.Base(query.Name)
	}
	if a.count {
		return p.produce(file, func(w *bufio.Writer) error {
			return x.CountMatches(p.ctx, query.Source, a.options, func(m index.MatchCount) error {
				line := appendColumns(append(w.AvailableBuffer(), m.Query...), m.QueryStart, m.QueryStart+m.Length, int(m.Places))
				_, err := w.Write(append(line, '\n'))
				return err
			})
		})
	}
	var plot *dotplot.Plot
	if plotFile != nil {
		plot = dotplot.New(ref.name(), queryName, contigs, a.self)
	}
	return p.produce(file, func(w *bufio.Writer) (err error) {
		found := func(m index.ExactMatch) error {
			if plot != nil {
				plot.Add(m)
			}
			_, err := w.Write(appendMatch(w.AvailableBuffer(), m, &contigs[m.Contig]))
			return err
		}
		if a.self {
			err = x.Repeats(p.ctx, a.options, found)
		} else {
			err = x.Matches(p.ctx, query.Source, a.options, found)
		}
		if err != nil || plot == nil {
			return err
		}
		return plot.WriteSVG(plotFile)
	})
}

// appendMatch appends a line of PAF. Its mapping quality, 255, says that there is none.
func appendMatch(line []byte, m index.ExactMatch, contig *index.Contig) []byte {
	strand := "\t+\t"
	if m.Reverse {
		strand = "\t-\t"
	}
	line = append(appendColumns(append(line, m.Query...), m.QueryLength, m.QueryStart, m.QueryStart+m.Length), strand...)
	return append(appendColumns(append(line, contig.Name...), contig.Length, m.Start, m.Start+m.Length, m.Length, m.Length, 255), '\n')
}

func appendColumns(line []byte, values ...int) []byte {
	for _, value := range values {
		line = strconv.AppendInt(append(line, '\t'), int64(value), 10)
	}
	return line
}
