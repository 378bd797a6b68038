package seqio

import (
	"sync"

	hts "github.com/biogo/hts/sam"
)

// A span is a part of a chunk's data.
type span struct{ start, end int32 }

func spanOf(start, end int) span { return span{int32(start), int32(end)} }

func (s span) len() int { return int(s.end - s.start) }

func (s span) in(data []byte) []byte { return data[s.start:s.end:s.end] }

// A record says where the fields of one read lie, as they were in the file
// but for line breaks and blanks. The header comes first.
type record struct {
	number            int64 // in its file, from 1
	header, seq, qual span
	tags              span      // BAM only
	flags             hts.Flags // BAM only
	clean             bool      // known to have a printable header, and only A, C, G, T and N
}

// A chunk is a run of records from one file, and the bytes that they point into.
// It has one owner at a time: the scanner, the Reader, then a Batch.
type chunk struct {
	file    *fileInfo
	data    []byte
	records []record
	// ahead counts final records that belong to the next chunk, and are here
	// only because pairing looks past a record's end.
	ahead int
	// aligned reports that the scanner has seen a mapped BAM record.
	aligned bool
	// interleaved says, in a first chunk, that the scanner has found its reads to be pairs.
	interleaved bool
	// err is what follows the records: nil for another chunk, io.EOF, or a fault.
	err error
}

var spareChunks = sync.Pool{New: func() any { return new(chunk) }}

func newChunk(file *fileInfo) *chunk {
	c := spareChunks.Get().(*chunk)
	*c = chunk{file: file, data: c.data[:0], records: c.records[:0]}
	return c
}

// copyTail returns a new chunk with the records from first on, and all the data
// from theirs on.
func (c *chunk) copyTail(first int) *chunk {
	tail := newChunk(c.file)
	tail.aligned, tail.err = c.aligned, c.err
	if first == len(c.records) {
		return tail
	}
	base := c.records[first].header.start
	tail.data = append(tail.data, c.data[base:]...)
	tail.records = append(tail.records, c.records[first:]...)
	for i := range tail.records {
		r := &tail.records[i]
		for _, s := range [...]*span{&r.header, &r.seq, &r.qual, &r.tags} {
			s.start, s.end = max(s.start-base, 0), max(s.end-base, 0)
		}
	}
	return tail
}

// fault blames record i.
func (c *chunk) fault(i int, cause error) error {
	return c.file.fault(c.records[i].number, c.name(i), cause)
}

func (c *chunk) place(i int) string { return c.file.place(c.records[i].number, c.name(i)) }

// name returns the name of record i with its mate suffix, if any.
func (c *chunk) name(i int) []byte {
	name, _ := splitHeader(c.records[i].header.in(c.data))
	return name
}
