package app

import (
	"bufio"
	"fmt"
	"strconv"

	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/index"
)

type mappabilityArgs struct {
	index   indexOptions
	options index.MappabilityOptions
	output  string
}

func mappabilityCommand() *command {
	a := new(mappabilityArgs)
	return &command{
		name:     "mappability",
		summary:  "score how unique each K-mer of the reference is",
		operands: "[REF] -k K",
		description: `Writes bedGraph, with a value for the K-mer that starts at each position. The
value is 1/n if the K-mer occurs at n places, on either strand, with at most E
mismatches. So 1 means unique. A K-mer that holds an N gets no value, and does
not count as a place.`,
		examples: []string{"fmalign mappability -x ref.fa -k 100 -v 2 -o k100.bedgraph"},
		options: append(option.List{
			option.Int("-k, --length K", &a.options.K, 1, 10_000, "the length of the K-mers"),
			option.Int("-v, --mismatches E", &a.options.Mismatches, 0, 4, "allow E mismatches (default: 0)"),
			outputOption(&a.output),
		}, a.index.options()...),
		run: a.run,
	}
}

func (a *mappabilityArgs) run(p *process, operands []string) error {
	if a.options.K <= a.options.Mismatches {
		return option.Errorf("give the length of the strings with -k K, which must be more than the mismatches")
	}
	ref, err := p.findOnlyIndex(a.index, operands)
	if err != nil {
		return err
	}
	a.options.Threads = a.index.threads
	task := fmt.Sprintf("mappability -k %d -v %d", a.options.K, a.options.Mismatches)
	return p.produceFrom(ref, a.index, task, a.output, func(x *index.Index, w *bufio.Writer) error {
		contigs, progress, done, told := x.Contigs(), p.progressOf("counting", x.Info().Bases), int64(0), int64(0)
		return x.Mappability(p.ctx, a.options, func(contig, start, end int, places int64) error {
			done += int64(end - start)
			if done>>16 != told>>16 {
				told = done
				progress(done)
			}
			line := append(appendColumns(append(w.AvailableBuffer(), contigs[contig].Name...), start, end), '\t')
			_, err := w.Write(append(strconv.AppendFloat(line, 1/float64(places), 'g', 8, 64), '\n'))
			return err
		})
	})
}
