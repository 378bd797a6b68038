package lines

import (
	"encoding/csv"
	"strings"
)

// Cells splits a line as a spreadsheet may have saved it: at tabs, semicolons or commas, or not at all. The cells have no
// quotes or blanks around them. A separator may also be part of a cell, so fits chooses among the ways to read the line.
// If it takes none, the result is the first that has several cells.
func Cells(text string, fits func(cells []string) bool) []string {
	var fallback []string
	for _, separator := range "\t;," {
		cells := splitAt(text, separator)
		if len(cells) > 0 && fits(cells) {
			return cells
		}
		if len(fallback) < 2 && len(cells) > len(fallback) {
			fallback = cells
		}
	}
	return fallback
}

// splitAt returns nil if the quotes do not suit the separator. At tabs it always succeeds, since such lists are also typed.
func splitAt(text string, separator rune) []string {
	cells := strings.Split(text, string(separator))
	if strings.Contains(text, `"`) {
		reader := csv.NewReader(strings.NewReader(strings.TrimRight(text, " ")))
		reader.Comma, reader.TrimLeadingSpace = separator, separator != '\t'
		if unquoted, err := reader.Read(); err == nil {
			cells = unquoted
		} else if separator != '\t' {
			return nil
		}
	}
	for i := range cells {
		cells[i] = strings.TrimSpace(cells[i])
	}
	return cells
}

// IsFiller says that a line is a comment, an empty row of a spreadsheet, or Excel's note of its separator.
func IsFiller(text string) bool {
	text = strings.TrimLeft(text, " \t,;\"\u00a0")
	return text == "" || text[0] == '#' || strings.TrimRight(text, "\t,;\"") == "sep="
}
