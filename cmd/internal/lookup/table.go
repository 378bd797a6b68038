package lookup

import (
	"encoding/json"
	"strconv"
	"strings"
)

// A Format is a way to write the results.
type Format int

// JSON is one array with an object for each row of the TSV. BED is for matches only.
const (
	TSV Format = iota
	BED
	JSON
)

// rows builds the text of some rows of a table, cell by cell.
type rows struct {
	format  Format
	columns []string
	column  int
	text    []byte
}

func (r *rows) word(s string) {
	r.beginCell()
	switch {
	case r.format != JSON:
		r.text = append(r.text, s...)
	case strings.ContainsFunc(s, needsEscape):
		quoted, _ := json.Marshal(s) // any string can be marshalled
		r.text = append(r.text, quoted...)
	default:
		r.text = append(append(append(r.text, '"'), s...), '"')
	}
	r.endCell()
}

func needsEscape(c rune) bool { return c < ' ' || c > '~' || c == '"' || c == '\\' }

func (r *rows) number(n int64) {
	r.beginCell()
	r.text = strconv.AppendInt(r.text, n, 10)
	r.endCell()
}

// beginCell puts a comma before every JSON row; Run drops the first.
func (r *rows) beginCell() {
	if r.format != JSON {
		return
	}
	opening := `,"`
	if r.column == 0 {
		opening = ",\n{\""
	}
	r.text = append(append(append(r.text, opening...), r.columns[r.column]...), `":`...)
}

func (r *rows) endCell() {
	r.column = (r.column + 1) % len(r.columns)
	switch {
	case r.format == JSON && r.column == 0:
		r.text = append(r.text, '}')
	case r.format == JSON:
	case r.column == 0:
		r.text = append(r.text, '\n')
	default:
		r.text = append(r.text, '\t')
	}
}
