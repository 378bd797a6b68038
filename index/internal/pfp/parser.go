// Package pfp builds the run-length BWT of both strands of a text from a prefix-free parse (Boucher et al., 2019), without holding the text.
//
// A trigger is a separator, or a k-mer whose hash is small. The text is cut into phrases that each run from one trigger to the end
// of the next, so like sequence gives like phrases. The different phrases are the dictionary, and their order in the text is the parse (parser.go).
// No end of a phrase that takes in its last trigger is a prefix of another. So suffixes of the text sort by those ends, and where the
// ends are equal, by the rest of the parse (sort.go). Most ends have one symbol before all their occurrences, and give a run at once (runs.go).
//
// A k-mer is a trigger together with its reverse complement, so the second strand's parse is the first one's backwards.
package pfp

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/fmalign/fmalign/internal/parallel"
	"github.com/fmalign/fmalign/internal/rindex"
)

// Options adjust a build. Only TriggerBases and PhraseSymbols bear on the result, and only on its landmarks.
type Options struct {
	// One in about PhraseSymbols of the strings of TriggerBases is a trigger. Longer phrases shorten the parse, and lengthen the dictionary.
	TriggerBases, PhraseSymbols int
	Threads                     int
	// Admit is asked whether the build may take so many bytes, whenever that estimate has grown.
	Admit    func(bytes int) error
	Progress func(stage string, done, total int64)
}

// ErrTooLong says that the dictionary or the parse has outgrown 32-bit offsets.
var ErrTooLong = errors.New("the genomes have too much different sequence for a run-length index")

// A Parser takes the first strand of a text.
type Parser struct {
	Options
	// buffer starts with the open phrase. The triggers that end within its first scanned symbols are known.
	buffer  []byte
	scanned int
	// cuts has the ends of the triggers that each task has found, and spans the phrases between them.
	cuts  [][]int32
	spans []span

	numbers map[string]int32
	phrases []string
	// mirrors has the number of each phrase's reverse complement.
	mirrors []int32
	// dictionary is the length of all phrases.
	dictionary int
	parse      []int32
}

// A span is a phrase in the buffer, and its number or -1.
type span struct {
	start, end, number int32
}

// taskSymbols is how much one goroutine scans at a time.
const taskSymbols = 1 << 18

// NewParser returns a parser whose text is one separator so far.
func NewParser(options Options) *Parser {
	return &Parser{Options: options, buffer: []byte{rindex.Separator}, scanned: 1, numbers: map[string]int32{}}
}

// Write adds symbols. The last of all must be a separator, and no two separators may be neighbours.
func (p *Parser) Write(ctx context.Context, symbols []byte) error {
	p.buffer = append(p.buffer, symbols...)
	if len(p.buffer)-p.scanned < taskSymbols*p.Threads {
		return nil
	}
	return p.flush(ctx)
}

// flush parses the buffer up to its last trigger.
func (p *Parser) flush(ctx context.Context) error {
	if p.dictionary+2*len(p.buffer) > math.MaxInt32 {
		return ErrTooLong
	}
	fresh := len(p.buffer) - p.scanned
	p.cuts = slices.Grow(p.cuts[:0], fresh/taskSymbols+1)[:(fresh+taskSymbols-1)/taskSymbols]
	err := parallel.Ranges(ctx, p.Threads, fresh, taskSymbols, func(_, first, end int) {
		cuts := &p.cuts[first/taskSymbols]
		*cuts = p.appendCuts((*cuts)[:0], p.scanned+first, p.scanned+end)
	})
	if err != nil {
		return err
	}
	start := int32(0)
	p.spans = p.spans[:0]
	for _, cuts := range p.cuts {
		for _, end := range cuts {
			p.spans, start = append(p.spans, span{start, end, -1}), end-int32(p.triggerLength(p.buffer[end-1]))
		}
	}
	// Nearly all phrases are known, and those can be looked up by several goroutines.
	err = parallel.Ranges(ctx, p.Threads, len(p.spans), 1024, func(_, first, end int) {
		for i, s := range p.spans[first:end] {
			if number, known := p.numbers[string(p.buffer[s.start:s.end])]; known {
				p.spans[first+i].number = number
			}
		}
	})
	if err != nil {
		return err
	}
	for _, s := range p.spans {
		if s.number < 0 {
			s.number = p.enter(p.buffer[s.start:s.end])
		}
		p.parse = append(p.parse, s.number)
	}
	p.buffer = p.buffer[:copy(p.buffer, p.buffer[start:])]
	p.scanned = len(p.buffer)
	if 2*len(p.parse) >= math.MaxInt32 || p.dictionary > math.MaxInt32 {
		return ErrTooLong
	}
	return p.Admit(p.Footprint())
}

// triggerLength returns that of a trigger with some last symbol.
func (o *Options) triggerLength(last byte) int {
	if last == rindex.Separator {
		return 1
	}
	return o.TriggerBases
}

// appendCuts appends the end of each trigger whose last symbol lies in the buffer from first up to end.
func (p *Parser) appendCuts(cuts []int32, first, end int) []int32 {
	length, limit := p.TriggerBases, math.MaxUint64/uint64(p.PhraseSymbols)
	mask, top := uint64(1)<<(2*length)-1, uint(2*length-2)&63
	var forward, reverse uint64
	start := max(first-length+1, 0)
	// whole is where the first k-mer of bases alone ends.
	whole := max(start+length-1, first)
	for i, symbol := range p.buffer[start:end] {
		code, at := uint64(symbol-rindex.FirstBase), start+i
		if code > 3 {
			whole = max(at+length, first)
			if symbol == rindex.Separator && at >= first {
				cuts = append(cuts, int32(at+1))
			}
			continue
		}
		forward, reverse = (forward<<2|code)&mask, reverse>>2|(code^3)<<top
		if min(forward, reverse)*0x9e3779b97f4a7c15 < limit && at >= whole && !periodic(forward, mask) {
			cuts = append(cuts, int32(at+1))
		}
	}
	return cuts
}

// periodic says that a k-mer repeats a unit of up to three bases. As a trigger it would cut a microsatellite at every unit.
func periodic(kmer, mask uint64) bool {
	return kmer>>4 == kmer&(mask>>4) || kmer>>6 == kmer&(mask>>6)
}

// enter returns the number of a phrase, and adds it and its reverse complement if they are new.
func (p *Parser) enter(phrase []byte) int32 {
	if number, known := p.numbers[string(phrase)]; known {
		return number
	}
	mirror := make([]byte, len(phrase))
	for i, symbol := range phrase {
		mirror[len(phrase)-1-i] = rindex.Complement(symbol)
	}
	number := int32(len(p.phrases))
	if slices.Equal(phrase, mirror) {
		p.add(string(phrase), number)
	} else {
		p.add(string(phrase), number+1)
		p.add(string(mirror), number)
	}
	return number
}

func (p *Parser) add(phrase string, mirror int32) {
	p.numbers[phrase] = int32(len(p.phrases))
	p.phrases, p.mirrors = append(p.phrases, phrase), append(p.mirrors, mirror)
	p.dictionary += len(phrase)
}

// Footprint returns the most bytes that the text so far needs, until its runs are listed.
func (p *Parser) Footprint() int {
	// The collector lets the heap double, and a list that grows is there twice for a moment.
	const heapPhraseBytes = 2 * (64 + 2*20)
	dictionary, phrases, parse := p.dictionary+2*len(p.buffer), len(p.phrases), 2*len(p.parse)
	parsing := 3*dictionary + 3*cap(p.buffer) + (heapPhraseBytes+entryBytes+12)*phrases + 14*parse
	// Sorting suffixes takes 4 bytes for each, and up to 2.5 more for a while.
	sorting := 15*dictionary/2 + (entryBytes+12)*phrases + 23*parse
	return max(parsing, sorting)
}
