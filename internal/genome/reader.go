package genome

import (
	"unsafe"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
)

// A Reader gives one goroutine windows of the text. It hides whether they come
// from the packed text, are decoded from the BWT, or are put together from a collection's phrases.
//
// Call Want for windows before reading them, as Each does: the answers are the same
// without it, but they come one cache miss at a time.
type Reader struct {
	*Genome
	circle int
	// direct is how many text positions can be read without phrases, and stored has those that need no decoding.
	direct  int
	stored  []uint64
	cache   *chunkCache // for a compact genome
	words   []dna.Word
	phrases []int
	burst   mem.Prefetcher
}

// NewReader returns a Reader of g. For a compact genome it keeps about so many
// decoded bases, up to a few megabytes of them.
func NewReader(g *Genome, cachedBases int) *Reader {
	r := &Reader{Genome: g, circle: g.Circle(), direct: min(g.Circle(), g.verbatim)}
	r.stored = g.Text[:min(len(g.Text), TextWords(r.direct))]
	if g.Compact() {
		r.cache = newChunkCache(g, cachedBases)
	}
	return r
}

// Each calls read for the items from 0 up to count, and want well before it for each.
func (r *Reader) Each(count int, want, read func(i int)) {
	wantSome, readSome := func(first, end int) { each(first, end, want) }, func(first, end int) { each(first, end, read) }
	if r.cache == nil {
		r.burst.Each(count, wantSome, readSome)
		return
	}
	const decodedTogether = 256
	for first := 0; first < count; first += decodedTogether {
		wantSome(first, min(first+decodedTogether, count))
		readSome(first, min(first+decodedTogether, count))
	}
}

func each(first, end int, do func(i int)) {
	for i := first; i < end; i++ {
		do(i)
	}
}

// Want announces that the text from start up to end will be read soon. Phrases take WantAll.
func (r *Reader) Want(start, end int) {
	start, end = max(start, 0), min(end, r.direct)
	switch {
	case start >= end:
	case r.cache != nil:
		r.cache.want(start, end)
	default:
		const lineBases = 256
		text := unsafe.Pointer(unsafe.SliceData(r.Text))
		for line := uint(start) / lineBases; line <= uint(end+63)/lineBases; line++ {
			r.burst.Add(text, uintptr(line*lineBases/4))
		}
	}
}

// Window returns length bases of the text from start on, in the storage of
// words. Bases outside the segment are void. Bits past length mean nothing.
func (r *Reader) Window(words []dna.Word, segment *Segment, start, length int) []dna.Word {
	words = r.Raw(words, start, length)
	end := start + length
	if start < segment.Start || end > segment.End {
		void(words, 0, segment.Start-start)
		void(words, segment.End-start, length)
	}
	for _, run := range r.RunsIn(start, end) {
		void(words, run.Start-start, run.End()-start)
	}
	return words
}

// Packed returns the text's own words from start on, if they hold length known bases of a segment.
// It is a short cut: where it returns no words, Window is needed.
func (r *Reader) Packed(segment *Segment, start, length int) dna.Packed {
	first, end := 2*(start>>6), 2*(start>>6+dna.WordsFor(length)+1)
	if start < segment.Start || start+length > segment.End || end > len(r.stored) || len(r.RunsIn(start, start+length)) > 0 {
		return dna.Packed{}
	}
	return dna.Packed{Planes: r.stored[first:end], Shift: uint(start & 63)}
}

// Compare marks in mask where a query does not match the text from start on, and counts the marks.
func (r *Reader) Compare(query *dna.Query, segment *Segment, start int, mask dna.Mask) int {
	if text := r.Packed(segment, start, query.Len()); text.Planes != nil {
		return query.ComparePacked(text, mask)
	}
	r.words = r.Window(r.words, segment, start, query.Len())
	return query.Compare(r.words, mask)
}

func void(words []dna.Word, start, end int) {
	for start = max(start, 0); start < min(end, 64*len(words)); start = (start | 63) + 1 {
		words[start>>6].Void |= dna.Span(start&63, end-start&^63)
	}
}

// Raw is Window with filler and padding as bases like any other. Except in a collection, the text is circular.
func (r *Reader) Raw(words []dna.Word, start, length int) []dna.Word {
	return r.gather(words, r.Phrases, start, length)
}

// Core is Raw on the text of the FM-index, which in a collection is the core.
func (r *Reader) Core(words []dna.Word, start, length int) []dna.Word {
	return r.gather(words, nil, start, length)
}

// gather reads the text of the FM-index, through phrases if there are any.
func (r *Reader) gather(words []dna.Word, through *Phrases, start, length int) []dna.Word {
	words = mem.Resize(words, dna.WordsFor(length))
	if through != nil {
		through.assemble(words, r.Text, start, length)
		return words
	}
	first, shift := start>>6, uint(start&63)
	if first >= 0 && 2*(first+len(words)+1) <= len(r.Text) {
		text := r.Text[2*first : 2*(first+len(words)+1)]
		low, high := text[0], text[1]
		for i := range words {
			nextLow, nextHigh := text[2*i+2], text[2*i+3]
			words[i] = dna.Word{Low: dna.Join(low, nextLow, shift), High: dna.Join(high, nextHigh, shift)}
			low, high = nextLow, nextHigh
		}
		return words
	}
	low, high := r.planes(first)
	for i := range words {
		var nextLow, nextHigh uint64
		if next := first + i + 1; next<<6 < start+length {
			nextLow, nextHigh = r.planes(next)
		}
		words[i] = dna.Word{Low: dna.Join(low, nextLow, shift), High: dna.Join(high, nextHigh, shift)}
		low, high = nextLow, nextHigh
	}
	return words
}

// planes returns a word of the circular text.
func (r *Reader) planes(word int) (low, high uint64) {
	if words := r.circle / 64; word < 0 || word >= words {
		word = (word%words + words) % words
	}
	if r.cache != nil {
		return r.cache.planes(word)
	}
	return r.Text[2*word], r.Text[2*word+1]
}

// AppendLetters appends the reference's own letters for the text from start up to end.
func (r *Reader) AppendLetters(letters []byte, start, end int) []byte {
	r.Want(start, end)
	r.words = r.Raw(r.words, start, end-start)
	letters = mem.Resize(letters, len(letters)+end-start)
	added := letters[len(letters)-(end-start):]
	for i := range added {
		added[i] = dna.CodeAt(r.words, i)
	}
	r.SpellCodes(added, start)
	return letters
}

// Letter returns the FASTA's letter for base i of a window of a segment that starts at start.
func (r *Reader) Letter(window []dna.Word, segment *Segment, start, i int) byte {
	letter := byte('N')
	if code := dna.CodeAt(window, i); code != dna.Other {
		letter = dna.Letters[code]
	} else if runs := r.RunsIn(start+i, start+i+1); len(runs) > 0 {
		letter = runs[0].Letter
	}
	if len(r.Contigs[segment.Contig].Spellings) > 0 {
		return r.spelled(segment, start+i, letter)
	}
	return letter
}
