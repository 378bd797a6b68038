package genome

import (
	"errors"
	"unsafe"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/packed"
)

// Phrases make a Genome a collection. Its FM-index and Text are then those of the core, which
// holds each stretch of sequence only when it is new, and the text is a row of phrases, each a
// copy of part of the core: a relative Lempel-Ziv parse.
//
// A phrase's copy runs on for LongestSeed-1 bases past its end, unless its segment ends first. So every
// string of up to LongestSeed bases of the text occurs in the core, where the phrase that holds its first
// base points. A search of the core finds it there, and Copies lists the phrases that point to that place.
type Phrases struct {
	count, coreBases int
	// places has each phrase's position in the text and then in the core. The text's length ends it.
	places packed.Ints
	Copies
}

// A Phrase starts at a position of the text, and copies the core from Source on.
type Phrase struct {
	Start, Source int
}

// The first words of a parse.
const (
	wordContext = iota
	wordRedundancy
	wordPhrases
	wordCoreBases
	wordMemberBytes
	phrasesHeader
)

// EncodePhrases returns the PhraseWords of a parse of a layout's text.
func EncodePhrases(arena *mem.Arena, layout *Layout, phrases []Phrase, members []Member, context, redundancy, coreBases int) []uint64 {
	names := encodeMembers(members)
	p := Phrases{count: len(phrases), coreBases: coreBases}
	words := mem.Make[uint64](arena, p.slice(nil, len(names), layout.End()))
	copy(words, []uint64{uint64(context), uint64(redundancy), uint64(len(phrases)), uint64(coreBases), uint64(len(names))})
	copy(mem.Cast[byte](words[phrasesHeader:]), names)
	p.slice(words, len(names), layout.End())
	for i, phrase := range phrases {
		p.places.Fill(2*i, phrase.Start)
		p.places.Fill(2*i+1, phrase.Source)
	}
	p.places.Fill(2*len(phrases), layout.End())
	return words
}

// A slicer divides words among arrays. Without words it only counts them.
type slicer struct {
	words []uint64
	used  int
}

func (s *slicer) take(count int) []uint64 {
	s.used += count
	if s.used > len(s.words) {
		return nil
	}
	return s.words[s.used-count : s.used]
}

func (s *slicer) ints(count, largest int) packed.Ints {
	width := max(packed.WidthFor(largest), 1)
	return packed.Ints{Words: s.take(packed.WordsFor(count, width)), Width: width}
}

func (p *Phrases) slice(words []uint64, memberBytes, textBases int) (used int) {
	s := slicer{words, phrasesHeader + (memberBytes+7)/8}
	p.places = s.ints(2*p.count+1, max(textBases, p.coreBases))
	return s.used
}

var errPhrases = errors.New("its tiles are inconsistent")

// DecodePhrases makes a genome the collection that its PhraseWords describe, but for the Copies.
func (g *Genome) DecodePhrases() error {
	words := g.PhraseWords
	if len(words) < phrasesHeader || words[wordPhrases] > uint64(g.End()) || words[wordCoreBases] > uint64(g.FM.Rows) ||
		words[wordMemberBytes] > uint64(8*len(words)) || words[wordContext]-16 > 1024 || words[wordRedundancy]-1 > 1<<16 {
		return errPhrases
	}
	p := &Phrases{count: int(words[wordPhrases]), coreBases: int(words[wordCoreBases])}
	if p.slice(words, int(words[wordMemberBytes]), g.End()) != len(words) {
		return errPhrases
	}
	g.Phrases, g.verbatim = p, 0
	g.LongestSeed, g.Redundancy = int32(words[wordContext]), int(words[wordRedundancy])
	if rest, sound := g.decodeMembers(mem.Cast[byte](words[phrasesHeader:])[:words[wordMemberBytes]]); !sound || len(rest) > 0 {
		return errPhrases
	}
	return nil
}

func (p *Phrases) start(phrase int) int { return p.places.At(2 * phrase) }

func (p *Phrases) source(phrase int) int { return p.places.At(2*phrase + 1) }

// phraseAt returns the phrase that holds a text position.
func (p *Phrases) phraseAt(position int) int {
	return p.phraseFrom(p.directory.At(position>>directoryShift), position)
}

func (p *Phrases) phraseFrom(phrase, position int) int {
	for p.start(phrase+1) <= position {
		phrase++
	}
	return phrase
}

// SourceOf returns the position in the core that a text position copies.
func (p *Phrases) SourceOf(position int) int {
	phrase := p.phraseAt(position)
	return p.source(phrase) + position - p.start(phrase)
}

// assemble fills words with length bases of the text from start on. Those outside the text are 0.
func (p *Phrases) assemble(words []dna.Word, core []uint64, start, length int) {
	clear(words)
	position, end := max(start, 0), min(start+length, p.start(p.count))
	if position >= end {
		return
	}
	phrase := p.phraseAt(position)
	for phraseStart := p.start(phrase); position < end; phrase++ {
		phraseEnd := p.start(phrase + 1)
		for source, stop := p.source(phrase)+position-phraseStart, min(phraseEnd, end); position < stop; {
			at := position - start
			count, planes := min(stop-position, 64-at&63), (*[4]uint64)(core[source>>6*2:])
			word, keep := &words[at>>6], dna.Span(0, count)
			word.Low |= dna.Join(planes[0], planes[2], uint(source)) & keep << (at & 63)
			word.High |= dna.Join(planes[1], planes[3], uint(source)) & keep << (at & 63)
			position, source = position+count, source+count
		}
		phraseStart = phraseEnd
	}
}

// WantAll asks for a collection's text after each of some positions. Each step to it
// depends on the one before, so it takes all the positions through one step at a time.
func (r *Reader) WantAll(positions []int, length int) {
	p, last := r.Phrases, r.End()-1
	for _, position := range positions {
		r.burst.Add(p.directory.Address(min(max(position, 0), last)>>directoryShift), 0)
	}
	r.burst.Flush()
	r.phrases = mem.Resize(r.phrases, len(positions))
	for i, position := range positions {
		r.phrases[i] = p.directory.At(min(max(position, 0), last) >> directoryShift)
		r.burst.Add(p.places.Address(2*r.phrases[i]), 0)
		r.burst.Add(p.places.Address(2*r.phrases[i]), 48)
	}
	r.burst.Flush()
	for i, position := range positions {
		position = min(max(position, 0), last)
		phrase := p.phraseFrom(r.phrases[i], position)
		for start := p.start(phrase); start < position+length && phrase < p.count; start = p.start(phrase) {
			planes := unsafe.Pointer(&r.Text[(p.source(phrase)+max(position-start, 0))>>6*2])
			r.burst.Add(planes, 0)
			r.burst.Add(planes, 24)
			phrase++
		}
	}
	r.burst.Flush()
}
