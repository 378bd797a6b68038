package sam

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/fmalign/fmalign/index"
)

const programName = "fmalign"

// text builds the whole header.
func (h *userHeader) text(contigs []index.Contig, o Options) ([]byte, error) {
	first := h.firstLine(o.Sort)
	b, err := h.appendContigLines(first, contigs)
	if err != nil {
		return nil, err
	}
	if o.NoContigLines {
		b = first
	}
	for _, line := range h.others {
		b = append(append(b, line...), '\n')
	}
	return append(b, h.programLine(o)...), nil
}

// firstLine is @HD. It keeps the user's fields, but for those that state the order.
func (h *userHeader) firstLine(sorted bool) []byte {
	order := "SO:unsorted\tGO:query"
	if sorted {
		order = "SO:coordinate"
	}
	b := fmt.Appendf(nil, "@HD\tVN:%s\t%s", cmp.Or(h.first.value("VN"), "1.6"), order)
	for _, field := range h.first.fields() {
		if !slices.Contains([]string{"VN", "SO", "GO", "SS"}, field[:2]) {
			b = append(append(b, '\t'), field...)
		}
	}
	return append(b, '\n')
}

// appendContigLines writes @SQ in the order of contigs, from the user's line where there is one.
func (h *userHeader) appendContigLines(b []byte, contigs []index.Contig) ([]byte, error) {
	given := make(map[string]headerLine, len(h.contigs))
	for _, line := range h.contigs {
		given[line.value("SN")] = line
	}
	for _, contig := range contigs {
		line, isGiven := given[contig.Name]
		if isGiven {
			if err := line.checkDescribes(contig); err != nil {
				return nil, err
			}
			delete(given, contig.Name)
			b = append(b, line...)
		} else {
			b = append(append(b, "@SQ\tSN:"...), contig.Name...)
			b = appendInt(append(b, "\tLN:"...), contig.Length)
		}
		if contig.Alt && line.value("AH") == "" {
			b = append(b, "\tAH:*"...)
		}
		if line.value("M5") == "" {
			b = hex.AppendEncode(append(b, "\tM5:"...), contig.MD5[:])
		}
		b = append(b, '\n')
	}
	if err := h.checkAliases(contigs); err != nil {
		return nil, err
	}
	for _, line := range h.contigs {
		if _, unused := given[line.value("SN")]; unused {
			return nil, fmt.Errorf("header line %q: the reference has no such contig", line)
		}
	}
	return b, nil
}

// checkAliases refuses an alternative name that another contig has too.
func (h *userHeader) checkAliases(contigs []index.Contig) error {
	taken := map[string]bool{}
	for i := 0; i < len(contigs) && len(h.contigs) > 0; i++ {
		taken[contigs[i].Name] = true
	}
	for _, line := range h.contigs {
		for alias := range strings.FieldsFuncSeq(line.value("AN"), func(r rune) bool { return r == ',' }) {
			if taken[alias] {
				return fmt.Errorf("header line %q: the name %s is taken", line, alias)
			}
			taken[alias] = true
		}
	}
	return nil
}

func (l headerLine) checkDescribes(contig index.Contig) error {
	if l.value("LN") != strconv.Itoa(contig.Length) {
		return fmt.Errorf("header line %q: that contig has %d bases in the reference", l, contig.Length)
	}
	digest := hex.EncodeToString(contig.MD5[:])
	if given := l.value("M5"); given != "" && !strings.EqualFold(given, digest) {
		return fmt.Errorf("header line %q: that contig has M5 %s in the reference", l, digest)
	}
	return nil
}

// programLine is this program's @PG, under an ID of its own and chained to the programs before it.
func (h *userHeader) programLine(o Options) string {
	var earlier []string
	taken, followed := map[string]bool{}, map[string]bool{}
	for _, line := range h.others {
		if line.kind() == "@PG" {
			earlier = append(earlier, line.value("ID"))
			taken[line.value("ID")], followed[line.value("PP")] = true, true
		}
	}
	id := programName
	for n := 1; taken[id]; n++ {
		id = fmt.Sprintf("%s.%d", programName, n)
	}
	line := "@PG\tID:" + id + "\tPN:" + programName
	if ends := slices.DeleteFunc(earlier, func(id string) bool { return followed[id] }); len(ends) > 0 {
		line += "\tPP:" + ends[len(ends)-1]
	}
	if o.Version != "" {
		line += "\tVN:" + escapeControls(o.Version)
	}
	if command := strings.Join(o.CommandLine, " "); command != "" {
		line += "\tCL:" + escapeControls(command)
	}
	return line + "\n"
}

// escapeControls spells tabs, line breaks, other controls and bytes that are
// not UTF-8 as \t, \n, \x00 and so on, so that they cannot end a field.
func escapeControls(s string) string {
	var escaped strings.Builder
	for s != "" {
		r, size := utf8.DecodeRuneInString(s)
		letter := s[:size]
		if unicode.IsControl(r) || r == utf8.RuneError {
			letter = strings.Trim(strconv.Quote(letter), `"`)
		}
		escaped.WriteString(letter)
		s = s[size:]
	}
	return escaped.String()
}
