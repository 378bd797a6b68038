package sam

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/internal/bamtag"
)

// A headerLine is one line of a header, without its newline.
type headerLine string

// kind is the line's first field, as "@RG".
func (l headerLine) kind() string {
	kind, _, _ := strings.Cut(string(l), "\t")
	return kind
}

// fields are those after the kind.
func (l headerLine) fields() []string { return strings.Split(string(l), "\t")[1:] }

// value is what the field of that name holds, or "".
func (l headerLine) value(name string) string {
	_, rest, _ := strings.Cut(string(l), "\t"+name+":")
	value, _, _ := strings.Cut(rest, "\t")
	return value
}

// requiredFields lists every kind of line.
var requiredFields = map[string][]string{
	"@HD": {"VN"}, "@SQ": {"SN", "LN"}, "@RG": {"ID"}, "@PG": {"ID"}, "@CO": nil,
}

// checkShape refuses what the hts parser would let through, panic on or not explain.
func (l headerLine) checkShape(anyValue bool) error {
	required, known := requiredFields[l.kind()]
	switch {
	case !known || len(l.fields()) == 0:
		return errors.New("it must start with @HD, @SQ, @RG, @PG or @CO and a tab")
	case strings.ContainsAny(string(l), "\x00\r\n"):
		return errors.New("it holds a line break or a NUL")
	case l.kind() == "@CO":
		return nil
	}
	seen := map[string]bool{}
	for _, field := range l.fields() {
		if len(field) < 3 || field[2] != ':' || !bamtag.IsName(field[0], field[1]) {
			return fmt.Errorf("field %q is not of the form XX:value", field)
		}
		if seen[field[:2]] {
			return fmt.Errorf("duplicate field %s", field[:2])
		}
		seen[field[:2]] = true
		if err := checkValue(l.kind(), field[:2], field[3:], anyValue); err != nil {
			return err
		}
	}
	for _, name := range required {
		if l.value(name) == "" {
			return fmt.Errorf("it has no %s", name)
		}
	}
	return nil
}

// withoutFreeText leaves out the dates, insert sizes and locations, which hts
// parses more narrowly than SAM and its other tools do.
func (l headerLine) withoutFreeText() string {
	if l.kind() == "@CO" {
		return string(l)
	}
	return strings.Join(slices.DeleteFunc(strings.Split(string(l), "\t"), func(field string) bool {
		return field[:2] == "DT" || field[:2] == "PI" || field[:2] == "UR"
	}), "\t")
}

// check validates l beside the lines that model has seen, and adds it to them.
func (l headerLine) check(model *hts.Header, anyValue bool) error {
	err := l.checkShape(anyValue)
	if err == nil {
		err = model.UnmarshalText([]byte(l.withoutFreeText()))
		err = cmp.Or(errors.Unwrap(err), err) // the wrapping only adds a line number, which is always 1
	}
	if err != nil {
		return fmt.Errorf("header line %q: %w", l, err)
	}
	return nil
}

// A userHeader holds the checked lines that come from Options, as they were written.
type userHeader struct {
	readGroupIDs []string
	// groups has the read groups by ID, and libraries the names of theirs, after that of reads without one.
	groups    map[string]readGroup
	libraries []string
	first     headerLine   // @HD, if there is one
	contigs   []headerLine // @SQ
	others    []headerLine
}

func parseUserHeader(o Options) (*userHeader, error) {
	check, err := NewHeaderCheck(o)
	if err != nil {
		return nil, err
	}
	h := check.header
	h.dropDanglingPrograms()
	h.numberLibraries()
	return &h, nil
}

// dropDanglingPrograms removes the fields that refer to a program without a line, as they may in a part of a header.
func (h *userHeader) dropDanglingPrograms() {
	programs := map[string]bool{}
	for _, line := range h.others {
		if line.kind() == "@PG" {
			programs[line.value("ID")] = true
		}
	}
	for i, line := range h.others {
		name := map[string]string{"@PG": "PP", "@RG": "PG"}[line.kind()]
		if program := line.value(name); name != "" && program != "" && !programs[program] && program != programName {
			h.others[i] = headerLine(strings.Replace(string(line), "\t"+name+":"+program, "", 1))
		}
	}
}

// A readGroup has its own number and that of its library. Either is 0 for none.
type readGroup struct{ number, library uint32 }

func (h *userHeader) numberLibraries() {
	numbers := map[string]uint32{unknownLibrary: 0}
	h.groups, h.libraries = map[string]readGroup{}, []string{unknownLibrary}
	for _, line := range h.others {
		if line.kind() != "@RG" {
			continue
		}
		name := cmp.Or(line.value("LB"), unknownLibrary)
		if _, seen := numbers[name]; !seen {
			numbers[name] = uint32(len(h.libraries))
			h.libraries = append(h.libraries, name)
		}
		h.groups[line.value("ID")] = readGroup{uint32(len(h.groups) + 1), numbers[name]}
	}
}

func (h *userHeader) add(line headerLine) {
	switch line.kind() {
	case "@HD":
		h.first = line
	case "@SQ":
		h.contigs = append(h.contigs, line)
	default:
		h.others = append(h.others, line)
	}
}

// splitLines gives the lines of a text that are not blank.
func splitLines(text string) []headerLine {
	var lines []headerLine
	for line := range strings.Lines(text) {
		line = strings.TrimRight(line, "\r\n")
		if strings.Contains(line, "\t") {
			lines = append(lines, headerLine(line))
		} else {
			lines = append(lines, withTabs(line))
		}
	}
	return slices.DeleteFunc(lines, func(l headerLine) bool { return strings.TrimSpace(string(l)) == "" })
}

func withTabs(line string) headerLine { return headerLine(strings.ReplaceAll(line, `\t`, "\t")) }
