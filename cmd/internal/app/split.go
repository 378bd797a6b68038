package app

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/biogo/hts/bgzf"

	"github.com/fmalign/fmalign/cmd/internal/input"
	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/seqio"
)

// dealtReads go to one shard before the next has its turn. The number is fixed, so that two mate files split alike.
const dealtReads = 4096

func splitCommand() *command {
	var threads int
	return &command{
		name:     "split",
		summary:  "split a file of reads into shards",
		operands: "READS SHARD.gz ...",
		description: `Reads FASTQ or FASTA, plain or compressed, and spreads the reads over the shards
that you name. Each shard is compressed with BGZF, a form of gzip.

For pairs in two files, split each file into the same number of shards; the
mates then land in matching shards. Interleaved mates stay together.`,
		examples: []string{"fmalign split reads_1.fq.zst a_1.fq.gz b_1.fq.gz"},
		options:  option.List{threadsOption(&threads)},
		run:      func(p *process, operands []string) error { return p.split(operands, threads) },
	}
}

func (p *process) split(operands []string, threads int) error {
	if len(operands) < 2 {
		return option.Errorf("name the file of reads, and then the shards")
	}
	in, err := p.open(operands[0])
	if err != nil {
		return err
	}
	format, err := in.Format()
	if err != nil {
		return err
	}
	if format == seqio.BAM {
		return fmt.Errorf("%s is BAM, whose tags a shard would lose: convert it with \"samtools fastq\"", in.Name)
	}
	var compressors []*bgzf.Writer
	var shards []*bufio.Writer
	for _, name := range operands[1:] {
		if !strings.HasSuffix(strings.ToLower(name), "gz") {
			p.console.Warn(name + " will be compressed, though its name does not end in .gz")
		}
		file, err := p.outputs.Create(name)
		if err != nil {
			return err
		}
		compressor, _ := bgzf.NewWriterLevel(file, gzip.BestSpeed, 1) // the level is a valid one
		compressors, shards = append(compressors, compressor), append(shards, bufio.NewWriter(compressor))
	}
	if err := p.deal(in, format, shards, threads); err != nil {
		return err
	}
	for i, shard := range shards {
		if err := errors.Join(shard.Flush(), compressors[i].Close()); err != nil {
			return err
		}
	}
	return p.outputs.Commit()
}

func (p *process) deal(in *input.File, format seqio.Format, shards []*bufio.Writer, threads int) error {
	// The qualities stay as they are, so that what is learned of the whole file holds for each shard.
	options := seqio.Options{KeepSuffix: true, FindPairs: true, Phred33: true, Threads: threads, Warn: p.console.Warn}
	reader, err := seqio.NewReader(options, in.Source)
	if err != nil {
		return err
	}
	var batch seqio.Batch
	count, progress := 0, p.progress("splitting", "reads", in)
	for {
		if err := reader.Next(&batch); err == io.EOF { //nolint:errorlint // a wrapped EOF is an input that was cut
			return nil
		} else if err != nil {
			return err
		}
		reads, err := batch.Reads()
		if err != nil {
			return err
		}
		for i := range reads {
			shard := shards[(count-int(reads[i].Mate/2))/dealtReads%len(shards)] // a second mate follows its first
			if _, err := shard.Write(reads[i].AppendText(shard.AvailableBuffer(), format == seqio.FASTA, true)); err != nil {
				return err
			}
			count++
		}
		progress(int64(count))
	}
}
