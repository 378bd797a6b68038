package lookup

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/lines"
)

// surelyBases is the length from which a word of IUPAC letters is no name, as KRAS is.
const surelyBases = 10

var errAmbiguous = errors.New("is ambiguous, since more than its first word looks like bases: " +
	"write PATTERN NAME in that order, with no blank inside the pattern, or use FASTA")

// A list finds the pattern and the name in each line of a list, typed or saved by a spreadsheet.
type list struct {
	// started is set by the first pattern, and column is where the last one stood.
	started bool
	column  int
}

// parse returns no letters for a line that holds no pattern.
func (l *list) parse(text string) (letters, name string, err error) {
	if lines.IsFiller(text) || !l.started && isTitle(text) {
		return "", "", nil
	}
	cells := lines.Cells(text, func(cells []string) bool { return slices.ContainsFunc(cells, isSequence) })
	column := 0
	if isTyped(cells) {
		if len(cells) > 1 {
			cells[0] = text
		}
		cells = strings.Fields(cells[0])
		if namedLikeBases(cells) {
			return "", "", errAmbiguous
		}
	} else {
		column, err = l.patternColumn(cells)
		if err != nil {
			return "", "", err
		}
	}
	if column >= len(cells) || cells[column] == "" {
		return "", "", fmt.Errorf("has no pattern in column %d", column+1)
	}
	letters = cells[column]
	if !l.started && !isSequence(letters) && !mostlyBases(letters) {
		return "", "", errors.New("has no pattern of IUPAC letters; if it is a title, start it with #")
	}
	l.started, l.column = true, column
	name = strings.Join(slices.Delete(cells, column, column+1), " ")
	return letters, strings.Join(strings.Fields(name), " "), nil
}

// isTyped says that blanks part the pattern from its name, so that a comma or semicolon is part of the name.
func isTyped(cells []string) bool {
	if len(cells) == 1 {
		return true
	}
	words := strings.Fields(cells[0])
	return len(words) > 1 && (isPlain(words[0]) || isLong(words[0])) && !slices.ContainsFunc(cells[1:], isLong)
}

func (l *list) patternColumn(cells []string) (int, error) {
	// A mistyped guide is chosen too, to be refused; or else a name such as KRAS would be sought in its place.
	for _, likely := range []func(string) bool{isLong, isMistyped} {
		column := slices.IndexFunc(cells, likely)
		switch {
		case column < 0:
		case slices.ContainsFunc(cells[column+1:], likely), column != l.column && isPlain(cells[0]) && column > 0:
			return 0, errAmbiguous
		default:
			return column, nil
		}
	}
	switch column := slices.IndexFunc(cells, isPlain); {
	case l.column > 0:
		return l.column, nil
	case column > 0 && !isSequence(cells[0]) && !l.started:
		return column, nil
	case namedLikeBases(slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" })):
		return 0, errAmbiguous
	}
	return 0, nil
}

// namedLikeBases says that the words after the first may be the true pattern, or more of one that is written in codons or blocks.
// A name of a few such letters, as the gene CAT has, may still follow a longer pattern.
func namedLikeBases(words []string) bool {
	if len(words) < 2 {
		return false
	}
	blocks := len(words[0]) <= surelyBases
	for _, word := range words[1:] {
		if isPlain(word) && len(word) >= len(words[0]) || isLong(word) {
			return true
		}
		blocks = blocks && isPlain(word)
	}
	return blocks
}

// heading matches the words of a title. Some, such as sgRNA, are IUPAC letters throughout.
var heading = regexp.MustCompile(`(?i)^(guide|(proto)?spacer|seq(uence)?|pattern|primer|probe|oligo|motif|` +
	`target|name|gene|id|(s?g|cr)?[rd]na)s?$`)

// isTitle wants a word of a heading, and none that could be a pattern, even a mistyped one.
func isTitle(text string) bool {
	words := strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) })
	others := slices.DeleteFunc(slices.Clone(words), heading.MatchString)
	return len(others) < len(words) && !slices.ContainsFunc(others, func(word string) bool {
		return len(word) > 1 && mostlyBases(word) || len(word) > 3 && isSequence(word) && word == strings.ToUpper(word)
	})
}

func isPlain(word string) bool { return word != "" && strings.Trim(word, "ACGTUNacgtun") == "" }

func isSequence(word string) bool {
	return word != "" && !strings.ContainsFunc(word, func(r rune) bool { return r > 'z' || dna.IUPAC(byte(r)) == 0 })
}

func isLong(word string) bool { return len(word) >= surelyBases && isSequence(word) }

func isMistyped(word string) bool { return len(word) >= surelyBases && mostlyBases(word) }

func mostlyBases(word string) bool {
	bases := 0
	for _, r := range word {
		if strings.ContainsRune("ACGTUacgtu", r) {
			bases++
		}
	}
	return 4*bases >= 3*len(word)
}
