// Package bwt is the Burrows-Wheeler transform of any bytes, with its inverse
// and backward search, in the textbook's plain form.
//
// The text gets an end mark that sorts before every byte and is written "$".
// If the text holds "$" itself, the written transform ends with one more "$"
// and the row of the end mark in decimal: "a$" becomes "$a$$2".
package bwt

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/fmalign/fmalign/internal/sufsort"
)

// MaxLength is the longest text, in bytes.
const MaxLength = math.MaxInt32 - 1

const endMark = '$'

// A Transform is the last column of a text's sorted rotations.
type Transform struct {
	text     []byte
	suffixes []int32 // where each row's rotation starts; row 0 starts at the end mark
	column
}

// A column is a last column, with an ordinary "$" in the place of the end mark.
type column struct {
	last   []byte
	endRow int
}

// New transforms a text of at most MaxLength bytes.
func New(text []byte) *Transform {
	t := &Transform{text: text, suffixes: make([]int32, len(text)+1)}
	t.suffixes[0] = int32(len(text))
	sufsort.Sort(text, 256, t.suffixes[1:])
	t.last = make([]byte, len(t.suffixes))
	for row, start := range t.suffixes {
		if start == 0 {
			t.last[row], t.endRow = endMark, row
		} else {
			t.last[row] = text[start-1]
		}
	}
	return t
}

// Bytes is the written transform, which [Inverse] reads.
func (t *Transform) Bytes() []byte {
	if bytes.IndexByte(t.text, endMark) < 0 {
		return t.last
	}
	return fmt.Appendf(slices.Clip(t.last), "%c%d", endMark, t.endRow)
}

// Inverse gives back the text of a written transform.
func Inverse(written []byte) ([]byte, error) {
	c, err := parseColumn(written)
	if err != nil {
		return nil, err
	}
	lf := c.lastToFirst()
	text := make([]byte, len(c.last)-1)
	row := 0
	for i := len(text) - 1; i >= 0; i-- {
		if row == c.endRow {
			return nil, errors.New("not the transform of any text: its rows form more than one cycle")
		}
		text[i], row = c.last[row], int(lf[row])
	}
	return text, nil
}

func parseColumn(written []byte) (column, error) {
	first, final := bytes.IndexByte(written, endMark), bytes.LastIndexByte(written, endMark)
	if first < 0 {
		return column{}, errors.New(`not a transform: it has no end mark "$"`)
	}
	if first == final {
		return column{written, first}, nil
	}
	row, err := strconv.Atoi(string(written[final+1:]))
	if err != nil || row < 0 || row >= final || written[row] != endMark {
		return column{}, errors.New(`not a transform: it has several "$" but does not end with the row of the end mark`)
	}
	return column{written[:final], row}, nil
}

// firstRows gives for each byte the first row that starts with it.
func (c column) firstRows() (rows [256]int) {
	for _, b := range c.last {
		rows[b]++
	}
	rows[endMark]--
	next := 1
	for b, count := range rows {
		rows[b], next = next, next+count
	}
	return rows
}

// lastToFirst maps each row to the one whose rotation starts a letter earlier.
func (c column) lastToFirst() []int32 {
	next := c.firstRows()
	lf := make([]int32, len(c.last))
	for row, b := range c.last {
		if row != c.endRow {
			lf[row] = int32(next[b])
			next[b]++
		}
	}
	return lf
}

// Find returns the offsets at which a pattern that is not empty occurs, ascending.
func (t *Transform) Find(pattern []byte) []int32 {
	tree, firstRows := newWaveletTree(t.last), t.firstRows()
	step := func(b byte, row int) int {
		rank := tree.rank(b, row)
		if b == endMark && row > t.endRow {
			rank--
		}
		return firstRows[b] + rank
	}
	first, end := 0, len(t.last)
	for _, b := range slices.Backward(pattern) {
		first, end = step(b, first), step(b, end)
	}
	return slices.Sorted(slices.Values(t.suffixes[first:end]))
}
