package pfp

import (
	"context"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/parallel"
	"github.com/fmalign/fmalign/internal/rindex"
	"github.com/fmalign/fmalign/internal/sufsort"
)

// An entry is a phrase of the dictionary. Entries are in the order of their reverse complements, so those with a common end are neighbours.
type entry struct {
	// start and end bound it in the dictionary. It has the last shared symbols in common with the entry before.
	start, end, shared int32
	// ownEnd is where its last trigger starts. The symbols from there on count for the next phrase.
	ownEnd int32
	// Its occurrences start at list. firstRank and lastRank are theirs, and firstPosition and lastPosition those of these ranks.
	list, firstRank, lastRank   int32
	firstPosition, lastPosition int
}

const entryBytes = 48

// sorted is a parse whose dictionary and sequence have their suffixes sorted. A rank is the place of a suffix of the
// parse in their order. An occurrence of a phrase goes by the rank of what follows it.
type sorted struct {
	Options
	dictionary []byte
	suffixes   []int32
	// entries ends with a spare one. cells has the entry of every 2^cellShift-th symbol of the dictionary.
	entries []entry
	cells   []int32
	// occurrences lists those of each entry, in ascending order.
	occurrences []int32
	// followers has for each rank the position at which it starts, above the symbol before the phrase that it follows.
	followers []uint64
	rows      int
	// lastSymbol is the one before the last separator.
	lastSymbol byte
}

const cellShift = 6

// Finish returns the BWT of the text and its reverse complement, which share the separator between them. The parser is then spent.
func (p *Parser) Finish(ctx context.Context) (_ *rindex.Transform, err error) {
	if err := p.flush(ctx); err != nil {
		return nil, err
	}
	defer debug.FreeOSMemory() // the budget counts on it
	var memory, dictionaryMemory, parseMemory mem.Arena
	defer memory.Free()
	defer dictionaryMemory.Free()
	defer parseMemory.Free()
	defer parallel.Catch(&err)
	p.Progress("sorting phrases", 0, 0)
	s := &sorted{Options: p.Options}
	parse, entryOf := s.arrange(p, &dictionaryMemory, &parseMemory)
	*p = Parser{}
	debug.FreeOSMemory()
	tasks := []func(){
		func() {
			s.suffixes = mem.Make[int32](&dictionaryMemory, len(s.dictionary))
			sufsort.Sort(s.dictionary, rindex.Symbols, s.suffixes)
		},
		func() {
			s.listOccurrences(parse, entryOf, &memory, &parseMemory)
			parseMemory.Free()
		},
	}
	if err := parallel.Ranges(ctx, s.Threads, len(tasks), 1, func(_, task, _ int) { tasks[task]() }); err != nil {
		return nil, err
	}
	debug.FreeOSMemory()
	return s.listRuns(ctx)
}

// arrange lays out the dictionary. It returns the parse of both strands, with each phrase as its place in their sorted order, and the entry of each such place.
func (s *sorted) arrange(p *Parser, dictionaryMemory, parseMemory *mem.Arena) (parse, entryOf []int32) {
	order, placeOf := make([]int32, len(p.phrases)), make([]int32, len(p.phrases))
	for number := range order {
		order[number] = int32(number)
	}
	slices.SortFunc(order, func(a, b int32) int { return strings.Compare(p.phrases[a], p.phrases[b]) })
	for place, number := range order {
		placeOf[number] = int32(place)
	}
	s.dictionary, s.entries = mem.Make[byte](dictionaryMemory, p.dictionary)[:0], make([]entry, len(order)+1)
	s.cells, entryOf = mem.Make[int32](dictionaryMemory, p.dictionary>>cellShift+1)[:0], make([]int32, len(order))
	previous := ""
	for place, number := range order {
		e, phrase := &s.entries[place], p.phrases[number]
		for int(e.shared) < min(len(previous), len(phrase)) && previous[e.shared] == phrase[e.shared] {
			e.shared++
		}
		e.start = int32(len(s.dictionary))
		s.dictionary = append(s.dictionary, p.phrases[p.mirrors[number]]...)
		e.end, previous, entryOf[place] = int32(len(s.dictionary)), phrase, placeOf[p.mirrors[number]]
		e.ownEnd = e.end - int32(s.triggerLength(s.dictionary[e.end-1]))
		for len(s.cells)<<cellShift < len(s.dictionary) {
			s.cells = append(s.cells, int32(place))
		}
	}
	parse = mem.Make[int32](parseMemory, 2*len(p.parse))
	for i, number := range p.parse {
		parse[i], parse[len(parse)-1-i] = placeOf[number], placeOf[p.mirrors[number]]
	}
	return parse, entryOf
}

// listOccurrences sorts the suffixes of the parse. The empty one has rank 0.
func (s *sorted) listOccurrences(parse, entryOf []int32, memory, scratch *mem.Arena) {
	starts := mem.Make[int32](scratch, len(parse)+1)
	starts[0] = int32(len(parse))
	sufsort.Sort(parse, len(entryOf), starts[1:])
	// The occurrences' room first holds the rank of each start.
	ranks := mem.Make[int32](memory, len(starts))
	for rank, start := range starts {
		ranks[start] = int32(rank)
	}
	// Both loops read these for every phrase of the parse, so they are kept small.
	sizes, next := make([]int32, len(entryOf)), make([]int32, len(entryOf))
	lasts := make([]byte, len(entryOf))
	for place, number := range entryOf {
		e := &s.entries[number]
		sizes[place], lasts[place] = e.ownEnd-e.start, s.dictionary[e.ownEnd-1]
	}
	s.followers = mem.Make[uint64](memory, len(starts))
	position, before := 0, rindex.Start
	for i, place := range parse {
		position += int(sizes[place])
		s.followers[ranks[i+1]], before = uint64(position)<<3|uint64(before), lasts[place]
		next[place]++
	}
	s.rows, s.lastSymbol = position+1, before
	for number, place := range entryOf { // taking the reverse complement twice leads back
		e := &s.entries[number]
		s.entries[number+1].list, next[place] = e.list+next[place], e.list
	}
	s.occurrences = ranks[:len(parse)]
	for rank, start := range starts {
		if start > 0 {
			slot := &next[parse[start-1]]
			s.occurrences[*slot] = int32(rank)
			*slot++
		}
	}
	for i := range entryOf {
		e := &s.entries[i]
		e.firstRank, e.lastRank = s.occurrences[e.list], s.occurrences[s.entries[i+1].list-1]
		e.firstPosition, e.lastPosition = s.positionOf(e.firstRank), s.positionOf(e.lastRank)
	}
}

func (s *sorted) positionOf(rank int32) int { return int(s.followers[rank] >> 3) }
