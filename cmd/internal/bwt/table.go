package bwt

import (
	"bytes"
	"fmt"
	"strings"
	"text/tabwriter"
)

// MaxTableLength bounds the text of a table, whose size is its square.
const MaxTableLength = 2000

// Table shows the sorted rotations with the suffix array, the first and last
// columns and the LF mapping.
func (t *Transform) Table() []byte {
	letters := make([]string, 0, len(t.last))
	for _, b := range t.text {
		letters = append(letters, show(b))
	}
	letters = append(letters, string(endMark))

	var table bytes.Buffer
	w := tabwriter.NewWriter(&table, 0, 0, 2, ' ', 0) // into memory, so no write fails
	_, _ = fmt.Fprintln(w, "row\tSA\tF\trotation\tL\tLF")
	for row, lf := range t.lastToFirst() {
		start := int(t.suffixes[row])
		rotation := strings.Join(letters[start:], "") + strings.Join(letters[:start], "")
		last := letters[(start+len(t.text))%len(letters)]
		_, _ = fmt.Fprintf(w, "%d\t%d\t%s\t%s\t%s\t%d\n", row, start, letters[start], rotation, last, lf)
	}
	_ = w.Flush()
	return table.Bytes()
}

// show escapes a byte that could be taken for a blank, an escape or the end mark.
func show(b byte) string {
	if b <= ' ' || b > '~' || b == '\\' || b == endMark {
		return fmt.Sprintf(`\x%02x`, b)
	}
	return string(b)
}
