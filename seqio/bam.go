package seqio

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"

	hts "github.com/biogo/hts/sam"
)

// Offsets in a BAM record, counted from its size field.
const (
	bamContig     = 4
	bamNameLength = 12
	bamCIGARCount = 16
	bamFlags      = 18
	bamSeqLength  = 20
	bamName       = 36
)

// maxTags gives a record's tags the room that a comment has in FASTQ.
const maxTags = maxHeaderLine

var (
	errCutHeader = errors.New("the file ends inside it: it is truncated")
	errBadLength = errors.New("a length field is impossible: the file is corrupt")
	errLongTags  = errors.New("its tags are longer than the limit of 1 MiB")
)

// readBAMHeader notes the header lines that describe reads, and skips the rest.
func (w *window) readBAMHeader(file *fileInfo) error {
	w.pos += len(bamMagic)
	left, err := w.readLength()
	for err == nil && left > 0 {
		var line []byte
		line, err = w.readHeaderLine(left)
		left -= len(line)
		line, _, _ = bytes.Cut(line, []byte{0})
		switch kind, rest, _ := bytes.Cut(bytes.TrimRight(line, "\t\r\n"), []byte{'\t'}); string(kind) {
		case "@HD":
			file.sorted = bytes.Contains(line, []byte("\tSO:coordinate"))
		case "@RG", "@PG", "@CO":
			file.headerLines = append(file.headerLines, string(kind)+"\t"+string(rest))
		}
	}
	if err != nil {
		return err
	}
	references, err := w.readLength()
	file.hasReferences = references > 0
	for ; err == nil && references > 0; references-- {
		var nameLength int
		nameLength, err = w.readLength()
		if err == nil && !w.skip(nameLength+4) {
			err = w.endedWith(errCutHeader)
		}
	}
	return err
}

func (w *window) readLength() (int, error) {
	if !w.has(4) {
		return 0, w.endedWith(errCutHeader)
	}
	length := int32At(w.unread(), 0)
	w.pos += 4
	if length < 0 {
		return 0, errBadLength
	}
	return length, nil
}

// readHeaderLine returns a line with its end, or the left bytes that remain of the text.
func (w *window) readHeaderLine(left int) ([]byte, error) {
	for searched := 0; ; {
		if !w.has(searched + 1) {
			return nil, w.endedWith(errCutHeader)
		}
		text := w.unread()[:min(len(w.unread()), left, maxHeaderLine+1)]
		if n := bytes.IndexByte(text[searched:], '\n'); n >= 0 {
			text = text[:searched+n+1]
		} else if len(text) > maxHeaderLine {
			return nil, errLongHeader
		} else if len(text) < left {
			searched = len(text)
			continue
		}
		w.pos += len(text)
		return text, nil
	}
}

func int32At(data []byte, offset int) int {
	return int(int32(binary.LittleEndian.Uint32(data[offset:])))
}

// scanBAM takes the next primary record: the others repeat a read.
func (s *scanner) scanBAM(r *record) error {
	for {
		if !s.has(1) {
			return s.endedWith(io.EOF)
		}
		if !s.has(bamName) {
			return s.endedWith(errCutRecord)
		}
		fixed := s.unread()
		size := 4 + int32At(fixed, 0)
		if size < bamName {
			return errBadLength
		}
		r.flags = hts.Flags(binary.LittleEndian.Uint16(fixed[bamFlags:]))
		repeats := r.flags&(hts.Secondary|hts.Supplementary) != 0
		s.aligned = s.aligned || repeats || int32At(fixed, bamContig) >= 0
		if !repeats {
			return s.keepBAMRecord(r, size)
		}
		if !s.skip(size) {
			return s.endedWith(errCutRecord)
		}
		s.number++
	}
}

func (w *window) keepBAMRecord(r *record, size int) error {
	fixed, start := w.unread(), w.kept
	bases := int32At(fixed, bamSeqLength)
	nameEnd := bamName + int(fixed[bamNameLength])
	seq := nameEnd + 4*int(binary.LittleEndian.Uint16(fixed[bamCIGARCount:]))
	qual := seq + (bases+1)/2
	tags := qual + bases
	if nameEnd == bamName || bases < 0 || tags > size {
		return errBadLength
	}
	if !w.has(nameEnd) {
		return w.endedWith(errCutRecord)
	}
	w.keep(nameEnd)
	r.header = spanOf(start+bamName, start+nameEnd-1)
	switch {
	case w.data[w.kept-1] != 0:
		return errBadLength
	case bases > maxReadLength:
		return errLongRead
	case size-tags > maxTags:
		return errLongTags
	case !w.has(size - nameEnd):
		return w.endedWith(errCutRecord)
	}
	w.keep(size - nameEnd)
	r.seq, r.qual, r.tags = spanOf(start+seq, start+qual), spanOf(start+qual, start+tags), spanOf(start+tags, start+size)
	return nil
}
