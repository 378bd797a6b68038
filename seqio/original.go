package seqio

import (
	"bytes"

	"github.com/fmalign/fmalign/internal/bamtag"
)

// AppendText appends the read as FASTQ or FASTA, with its tags in the comment. With numbered, a mate's name ends in /1 or /2.
func (r *Read) AppendText(dst []byte, fasta, numbered bool) []byte {
	mark := byte('@')
	if fasta {
		mark = '>'
	}
	dst = append(append(dst, mark), r.Name...)
	if r.Mate != 0 && numbered {
		dst = append(dst, '/', '0'+r.Mate)
	}
	if len(r.Comment) > 0 {
		dst = append(append(dst, ' '), r.Comment...)
	}
	for tag := range bamtag.All(r.Tags) {
		if !bamtag.OfAlignment(tag) {
			dst = bamtag.AppendText(dst, tag)
		}
	}
	dst = append(append(dst, '\n'), r.Seq...)
	if !fasta {
		dst = append(append(dst, "\n+\n"...), r.Qual...)
		for range len(r.Seq) - len(r.Qual) { // a BAM record may have no qualities
			dst = append(dst, '!')
		}
	}
	return append(dst, '\n')
}

// keepOriginal copies a record, if that is asked for. Cleaning and trimming change it in place.
func (b *Batch) keepOriginal(c *chunk, r *record, read *Read) {
	read.Original = nil
	if b.options.KeepOriginal {
		start := len(b.originals)
		b.originals = c.appendOriginal(b.originals, r, read)
		read.Original = b.originals[start:]
	}
}

func (c *chunk) appendOriginal(dst []byte, r *record, read *Read) []byte {
	switch c.file.format {
	case BAM:
		return read.AppendText(dst, false, false)
	case FASTA:
		return appendLine(appendLine(dst, ">", r.header.in(c.data)), "", r.seq.in(c.data))
	}
	// A record that was scanned in place still has its line breaks and its '+'.
	third := c.data[r.seq.end:r.qual.start]
	if len(third) > 0 && third[0] == '\n' {
		third = third[len("\n+") : len(third)-1]
	}
	dst = appendLine(appendLine(dst, "@", r.header.in(c.data)), "", r.seq.in(c.data))
	return appendLine(appendLine(dst, "+", third), "", r.qual.in(c.data))
}

func appendLine(dst []byte, mark string, text []byte) []byte {
	return append(append(append(dst, mark...), text...), '\n')
}

// restoreNames gives reads their whole headers for names, as far as SAM has room.
func restoreNames(reads []Read) {
	for i := range reads {
		read := &reads[i]
		name := read.Original[1:bytes.IndexAny(read.Original, "\t\n")]
		if read.Mate != 0 {
			name = bytes.TrimSuffix(name, []byte{'/', '0' + read.Mate})
		}
		read.Name = name[:min(len(name), maxNameLength)]
	}
}
