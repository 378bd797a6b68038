package seqio

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/fmalign/fmalign/internal/inflate"
)

// A Format is a kind of sequence file.
type Format int

// The formats that [Sniff] tells apart.
const (
	Unknown Format = iota // empty, or none of the others
	FASTA
	FASTQ
	BAM
)

const bamMagic = "BAM\x01"

// Sniff tells the format of source from its content, after decompression. The
// Source that it returns reads from the start again, and must be used instead.
// An error means that the source could not be read or decompressed.
func Sniff(source Source) (Format, Source, error) {
	var consumed bytes.Buffer
	replay := Source{source.Name, io.MultiReader(&consumed, source.Reader)}
	in, err := openInput(Source{source.Name, io.TeeReader(source.Reader, &consumed)}, 0)
	if err != nil {
		return Unknown, replay, err
	}
	in.stream.Close()
	return in.format, replay, nil
}

// An input is a decompressed Source, with its window at the first record of a
// text or at the magic number of a BAM.
type input struct {
	window
	origin
	stream *inflate.Reader
	format Format
	// foreign says what an input of Unknown format is. It is empty if the input is.
	foreign string
}

func openInput(source Source, threads int) (*input, error) {
	stream, err := inflate.Open(source.Reader, threads)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source.Name, err)
	}
	in := &input{window: window{source: stream}, origin: origin{source.Name, stream.LateChecksum}, stream: stream}
	if err := in.detectFormat(); err != nil {
		stream.Close()
		return nil, fmt.Errorf("%s: %w", source.Name, err)
	}
	return in, nil
}

func (in *input) detectFormat() error {
	if in.startsWith(bamMagic) {
		in.format = BAM
		return nil
	}
	in.isText = true
	in.unifyLineEnds(0)
	for {
		first, ok := in.nextLine()
		if !ok {
			return in.endedWith(nil)
		}
		in.foreign = in.foreignFormat()
		if in.foreign != "" {
			return nil
		}
		switch first {
		case '>':
			in.format = FASTA
		case '@':
			in.format = FASTQ
		case ';', '#':
			if err := in.skipHeader(); err != nil {
				return err
			}
			continue
		default:
			return in.describeUnknown(first)
		}
		return nil
	}
}

const (
	utf16Text = "it is UTF-16 text; save it as UTF-8, or convert it with iconv -f UTF-16 -t UTF-8"
	samText   = "it is SAM; convert it with samtools view -b"
)

// foreignFormats are files that are often given by mistake, by how they start.
var foreignFormats = []struct{ magic, description string }{
	{"\xff\xfe", utf16Text}, {"\xfe\xff", utf16Text},
	{">\x00", utf16Text}, {"\x00>", utf16Text}, {"@\x00", utf16Text}, {"\x00@", utf16Text},
	{"@HD\tVN:", samText}, {"@SQ\tSN:", samText}, {"@RG\tID:", samText}, {"@PG\tID:", samText},
	{"CRAM", "it is CRAM; convert it with samtools view -b"},
	{"NCBI.sra", "it is an SRA archive; convert it with fasterq-dump"},
	{"PK\x03\x04", "it is a zip archive; unpack it first"},
	{"LOCUS ", "it is in GenBank format"},
	{"<", "it is HTML or XML, perhaps from a failed download"},
	{"version https://git-lfs", "it is a Git LFS pointer; run git lfs pull"},
}

func (in *input) foreignFormat() string {
	for _, f := range foreignFormats {
		if in.startsWith(f.magic) {
			return f.description
		}
	}
	return ""
}

func (in *input) describeUnknown(first byte) error {
	const tarMagic, tarMagicOffset = "ustar", 257
	in.foreign = "it starts with " + quoteByte(first)
	if !in.has(tarMagicOffset + len(tarMagic)) {
		return in.endedWith(nil)
	}
	if bytes.HasPrefix(in.unread()[tarMagicOffset:], []byte(tarMagic)) {
		in.foreign = "it is a tar archive; unpack it first"
	}
	return nil
}

// An origin is the file that an error blames.
type origin struct {
	name         string
	lateChecksum bool
}

// A garbled error is about text that no sound program writes.
type garbled struct{ error }

func garbledf(format string, args ...any) error { return garbled{fmt.Errorf(format, args...)} }

// fault names the file, the record and the cause. The name may be empty.
func (o origin) fault(number int64, name []byte, cause error) error {
	if o.lateChecksum && errors.As(cause, &garbled{}) {
		cause = fmt.Errorf("%w (or the gzip data are corrupt)", cause)
	}
	return fmt.Errorf("%s: %w", o.place(number, name), cause)
}

func (o origin) place(number int64, name []byte) string {
	if len(name) == 0 {
		return fmt.Sprintf("%s: record %d", o.name, number)
	}
	return fmt.Sprintf("%s: record %d (%s)", o.name, number, quoteName(name))
}
