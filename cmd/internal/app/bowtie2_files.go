package app

import (
	"math"
	"path/filepath"
	"strings"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/cmd/internal/input"
	"github.com/fmalign/fmalign/cmd/internal/mapping"
	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/sam"
)

func (a *bowtie2Args) readOptions() option.List {
	list := func(spelling, usage string, add func(name string)) *option.Option {
		return option.Each(spelling, usage, func(names string) {
			for name := range strings.FieldsFuncSeq(names, func(r rune) bool { return r == ',' }) {
				add(name)
			}
		})
	}
	return option.List{
		option.Text("-x, --index INDEX", &a.index.path, "the index's prefix, also in $BOWTIE2_INDEXES").Under("Input"),
		list("-1, --first FILES", "first mates", a.addFirstMates),
		list("-2, --second FILES", "second mates", a.addSecondMates),
		list("-U, --unpaired FILES", "single reads", a.addReads),
		list("--interleaved FILES", "both mates", func(name string) { a.lanes = append(a.lanes, &lane{name: name, interleaved: true}) }),
		list("-b, --unaligned-bam FILES", "unaligned BAM", a.addReads),
		option.Switch("--align-paired-reads", new(bool), "has no effect: the flags of a BAM tell its pairs"),
		option.Const("--preserve-tags", &a.reads.DropTags, false, "keep the tags of a BAM"),
		a.ignoreNamesOption(),
		option.Switch("-q, --fastq", new(bool), "has no effect: the content tells the format"),
		option.Switch("-f, --fasta", new(bool), "has no effect either"),
		option.Int("-s, --skip N", &a.part.Skip, 0, math.MaxInt, "pass over the first N reads or pairs"),
		option.Int("-u, --upto N", &a.part.Most, 1, math.MaxInt, "then align at most N").Also("--qupto"),
		option.Int("-5, --trim5 N", &a.reads.Trim5, 0, math.MaxInt32, "trim N bases from the start of each read"),
		option.Int("-3, --trim3 N", &a.reads.Trim3, 0, math.MaxInt32, "trim N bases from the end of each read"),
		option.Func("--trim-to [3:|5:]N", "then trim longer reads to N bases, at the end or, with 5:, the start", a.setTrimTo),
		a.phred33Option().Also("--phred33-quals"),
		a.phred64Option().Also("--phred64-quals", "--solexa1.3-quals"),
		option.Func("--solexa-quals", "qualities are on Solexa's scale, with the offset 64",
			func(string) error { return a.library.Set("solexa") }),
		a.unconvertedOption(),
	}
}

func (a *bowtie2Args) setTrimTo(value string) (err error) {
	value, a.reads.TrimToAtStart = strings.CutPrefix(value, "5:")
	if !a.reads.TrimToAtStart {
		value = strings.TrimPrefix(value, "3:")
	}
	a.reads.TrimTo, err = option.ParseInt(value, 1, math.MaxInt32)
	return err
}

func (a *bowtie2Args) writingOptions() option.List {
	s := &a.sam
	return option.List{
		option.Text("-S, --output FILE", &a.output, "write to FILE instead of stdout").Under("Output"),
		option.Const("--bam", &s.Format, sam.BAM, "write BAM"),
		option.Switch("--no-unal", &s.NoUnmapped, "drop unmapped records"),
		option.Switch("--no-head", &s.NoHeader, "leave the header out").
			Also("--no-hd", "--no-HD", "--sam-no-head", "--sam-nohead", "--sam-no-hd", "--sam-noHD"),
		option.Switch("--no-sq", &s.NoContigLines, "leave the @SQ lines out of the header").
			Also("--no-SQ", "--sam-no-sq", "--sam-nosq", "--sam-noSQ"),
		option.Text("--rg-id ID", &a.groupID, "the read group").Also("--sam-rg-id"),
		option.Each("--rg FIELD", "a field of the read group, as in SM:ann", a.addGroupField).Also("--RG", "--sam-rg", "--sam-RG"),
		option.Switch("--xeq", &s.SplitMatches, "write = and X in place of M"),
		option.Switch("--omit-sec-seq", &s.NoSecondaryBases, "leave SEQ and QUAL out of secondary records").Also("--sam-omit-sec-seq"),
		option.Switch("--soft-clipped-unmapped-tlen", &s.AlignedLength, "leave soft clips out of TLEN"),
		option.Switch("--sam-no-qname-trunc", &a.reads.WholeNames, "keep the blanks in a read's name, and what follows them"),
		option.Switch("--sam-append-comment", &s.CopyComment, "copy each read's comment into its record"),
		option.Switch("--reorder", new(bool), "has no effect: records are always in the order of the input"),
	}
}

func (a *bowtie2Args) addGroupField(field string) {
	if id, found := strings.CutPrefix(field, "ID:"); found {
		a.groupID = id
	} else {
		a.groupFields = append(a.groupFields, field)
	}
}

func (a *bowtie2Args) copyOptions() (options option.List) {
	for _, c := range []struct {
		name, what string
		takes      func(own, mate *align.Result) bool
	}{
		{"--un", "unmapped single reads", func(own, mate *align.Result) bool { return mate == nil && mapping.Unmapped(own, nil) }},
		{"--al", "mapped single reads", func(own, mate *align.Result) bool { return mate == nil && mapping.Mapped(own, nil) }},
		{"--un-conc", "pairs that are not concordant", func(own, mate *align.Result) bool {
			return mate != nil && own.Pairing != align.Concordant
		}},
		{"--al-conc", "concordant pairs", func(own, _ *align.Result) bool { return own.Pairing == align.Concordant }},
	} {
		add := func(gzip bool) func(string) {
			return func(name string) {
				wanted := mapping.CopyOptions{Name: name, Gzip: gzip, Takes: c.takes, Numbered: strings.HasSuffix(c.name, "-conc")}
				if wanted.Numbered {
					wanted.Name = numberedName(name, c.name[len("--"):])
				}
				a.copies = append(a.copies, wanted)
			}
		}
		options = append(options, option.Each(c.name+" FILE", "write "+c.what+", as they came", add(false)),
			option.Each(c.name+"-gz FILE", "the same, with gzip", add(true)))
		for _, suffix := range []string{"-bz2", "-lz4", "-zst"} {
			options = append(options, option.Refused(c.name+suffix, "reads are compressed only by "+c.name+"-gz")...)
		}
	}
	return options
}

// numberedName puts a % where bowtie2 puts the mate's number: before the last suffix, unless the name has one already.
func numberedName(name, kind string) string {
	if input.IsFolder(name) {
		return filepath.Join(name, kind+"-mate.%")
	}
	if !strings.Contains(name, "%") {
		suffix := filepath.Ext(name)
		return strings.TrimSuffix(name, suffix) + ".%" + suffix
	}
	return name
}
