package recheck

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"os"
	"slices"
)

// bgzfMark stands so many bytes into each BGZF block.
const bgzfMark, bgzfMarkAt = "\x06\x00BC\x02\x00", 10

// EndsAgree says whether the file starts as the index does, and ends as one of its
// contigs does. Only plain text and BGZF show their end without being read in full.
func (c *Check) EndsAgree(ctx context.Context) bool {
	if _, err := c.leading(ctx, spotBases); err != nil {
		return errors.Is(err, ErrNoFASTA)
	}
	letters := lastLetters(lastText(c.Path))
	const glance = 32 // letters, which rule out most contigs cheaply
	for number := range slices.Backward(c.Contigs) {
		if c.endsWith(number, letters[max(len(letters)-glance, 0):]) && c.endsWith(number, letters) {
			return true
		}
	}
	return false
}

func (c *Check) endsWith(contig int, letters []byte) bool {
	length := c.Contigs[contig].Length
	indexed, err := c.Extract(nil, contig, length-len(letters), length)
	return err == nil && firstDifference(indexed, letters) < 0
}

// lastText returns the end of a file's text, or nothing if that is out of reach.
func lastText(path string) []byte {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer func() { _ = file.Close() }() // nothing was written
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return nil
	}
	tail := make([]byte, min(size, spotBases))
	if _, err := file.ReadAt(tail, size-int64(len(tail))); err != nil {
		return nil
	}
	if block := bytes.Index(tail, []byte(bgzfMark)) - bgzfMarkAt; block >= 0 {
		text, err := gzip.NewReader(bytes.NewReader(tail[block:]))
		if err != nil {
			return nil
		}
		tail, err = io.ReadAll(text)
		if err != nil {
			return nil
		}
	}
	if bytes.IndexByte(tail, 0) >= 0 { // compressed in some other way
		return nil
	}
	return tail[max(len(tail)-spotBases, 0):]
}

// lastLetters returns some of the last contig's final letters, in upper case.
func lastLetters(text []byte) []byte {
	start := len(text) / 2 // the text may begin inside a header
	if header := bytes.LastIndexByte(text, '>'); header >= 0 {
		start = header + bytes.IndexAny(append(text[header:], '\n'), "\r\n")
	}
	return bytes.ToUpper(bytes.Join(bytes.Fields(text[start:]), nil))
}
