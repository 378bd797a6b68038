// Package region reads regions in the notation of samtools and writes their
// sequence as FASTA.
package region

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/fmalign/fmalign/index"
)

// A Region is a stretch of one contig: 0-based, End excluded.
type Region struct {
	Name       string // as it was written
	Contig     int
	Start, End int
	Clipped    bool // it was written to reach past the contig's end
}

// Whole returns each contig as a region.
func Whole(contigs []index.Contig) []Region {
	regions := make([]Region, len(contigs))
	for i, contig := range contigs {
		regions[i] = Region{Name: contig.Name, Contig: i, End: contig.Length}
	}
	return regions
}

// A Parser reads the regions of one reference.
type Parser struct {
	contigs []index.Contig
	byName  map[string]int
}

// NewParser returns a Parser for a reference with these contigs.
func NewParser(contigs []index.Contig) *Parser {
	p := &Parser{contigs: contigs, byName: make(map[string]int, len(contigs))}
	for i, contig := range contigs {
		p.byName[contig.Name] = i
	}
	return p
}

// Parse reads NAME, NAME:FROM, NAME:FROM-, NAME:-TO or NAME:FROM-TO, where
// positions count from 1 and TO is included. NAME may hold colons, and may be
// put in braces where that is ambiguous.
func (p *Parser) Parse(text string) (Region, error) {
	name, span, err := p.split(text)
	if err != nil {
		return Region{}, err
	}
	contig, found := p.byName[name]
	if !found {
		return Region{}, fmt.Errorf("the index has no contig %q; \"fmalign info\" lists them", name)
	}
	first, last, err := parseSpan(span)
	if err != nil {
		return Region{}, err
	}
	length := p.contigs[contig].Length
	return Region{
		Name: text, Contig: contig, Start: min(first-1, length), End: min(last, length),
		Clipped: first > length || last > length && last != openEnd,
	}, nil
}

func (p *Parser) split(text string) (name, span string, err error) {
	if end := strings.IndexByte(text, '}'); end > 0 && text[0] == '{' {
		if span, found := strings.CutPrefix(text[end+1:], ":"); found || span == "" {
			return text[1:end], span, nil
		}
	}
	colon := strings.LastIndexByte(text, ':')
	if colon < 0 {
		return text, "", nil
	}
	name, span = text[:colon], text[colon+1:]
	if _, whole := p.byName[text]; !whole {
		return name, span, nil
	}
	if _, alsoPart := p.byName[name]; alsoPart {
		return "", "", fmt.Errorf("it is ambiguous: write {%s} or {%s}:%s", text, name, span)
	}
	return text, "", nil
}

const openEnd = math.MaxInt

func parseSpan(span string) (first, last int, err error) {
	from, to, _ := strings.Cut(span, "-")
	first, err = parsePosition(from, 1)
	if err != nil {
		return 0, 0, err
	}
	last, err = parsePosition(to, openEnd)
	if err != nil {
		return 0, 0, err
	}
	if last < first {
		return 0, 0, fmt.Errorf("it ends at %d, before its start at %d", last, first)
	}
	return first, last, nil
}

var positionSyntax = regexp.MustCompile(`^\d+(\.\d+)?([eE]\d+|[kKmMgG])?$`)

var suffixExponents = strings.NewReplacer("k", "e3", "m", "e6", "g", "e9")

// parsePosition reads 1500, 1,500, 1.5k or 1.5e3. It gives open for "".
func parsePosition(text string, open int) (int, error) {
	if text == "" {
		return open, nil
	}
	digits := strings.TrimSpace(strings.ReplaceAll(text, ",", ""))
	n, err := strconv.ParseFloat(suffixExponents.Replace(strings.ToLower(digits)), 64)
	if err != nil || !positionSyntax.MatchString(digits) || n < 1 {
		return 0, fmt.Errorf("%q is not a position; they count from 1", text)
	}
	return int(min(n, 1<<62)), nil
}
