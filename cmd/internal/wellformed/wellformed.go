// Package wellformed writes HTML and SVG that are well formed whatever bytes the names in them hold.
package wellformed

import (
	"html/template"
	"io"
	"unicode"

	"golang.org/x/text/runes"
	"golang.org/x/text/transform"
)

// Execute runs a template, and replaces what that lets through but XML or HTML forbids: bytes that are not UTF-8,
// control characters and noncharacters.
func Execute(w io.Writer, t *template.Template, data any) error {
	clean := transform.NewWriter(w, runes.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' || unicode.Is(unicode.Noncharacter_Code_Point, r) {
			return unicode.ReplacementChar
		}
		return r
	}))
	if err := t.Execute(clean, data); err != nil {
		return err
	}
	return clean.Close()
}
