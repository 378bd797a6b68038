package genome

import (
	"encoding/binary"
	"errors"
	"unsafe"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/packed"
)

// A Tiling makes a Genome a collection. Its FM-index and Text are then those of the core, which
// holds each stretch of sequence only when it is new, and the text is a row of tiles, each a
// copy of part of the core: a relative Lempel-Ziv parse.
//
// A tile's copy runs on for Context-1 bases past its end, unless its segment ends first. So every
// string of up to Context bases of the text occurs in the core, where the tile that holds its first
// base points. A search of the core finds it there, and Copies lists the tiles that point to that place.
type Tiling struct {
	// Context is the longest string that the FM-index is sure to have.
	Context int
	// Redundancy is how many rows a unique piece of a read may have, for the variants that surround it.
	Redundancy int
	Members    []Member
	// MemberOf has, for each segment, its place in Members.
	MemberOf []int32
	// Words holds the tiles, and CopyWords what follows from them, as the file does.
	Words, CopyWords []uint64

	tiles, coreBases int
	// places has each tile's position in the text and then in the core. The text's length ends it.
	places packed.Ints
	Copies
}

// A Member is one genome of a collection.
type Member struct {
	Name    string
	Contigs int
}

// A Tile starts at a position of the text, and copies the core from Source on.
type Tile struct {
	Start, Source int
}

// The first words of a tiling.
const (
	wordContext = iota
	wordRedundancy
	wordTiles
	wordCoreBases
	wordMemberBytes
	tilingHeader
)

// EncodeTiling returns the Words of a tiling of a layout's text.
func EncodeTiling(arena *mem.Arena, layout *Layout, tiles []Tile, members []Member, context, redundancy, coreBases int) ([]uint64, error) {
	var names []byte
	for _, m := range members {
		names = append(binary.AppendUvarint(binary.AppendUvarint(names, uint64(m.Contigs)), uint64(len(m.Name))), m.Name...)
	}
	t := Tiling{tiles: len(tiles), coreBases: coreBases}
	words, err := mem.Make[uint64](arena, t.carve(nil, len(names), layout.End()))
	if err != nil {
		return nil, err
	}
	copy(words, []uint64{uint64(context), uint64(redundancy), uint64(len(tiles)), uint64(coreBases), uint64(len(names))})
	copy(mem.Cast[byte](words[tilingHeader:]), names)
	t.carve(words, len(names), layout.End())
	for i, tile := range tiles {
		t.places.Fill(2*i, tile.Start)
		t.places.Fill(2*i+1, tile.Source)
	}
	t.places.Fill(2*len(tiles), layout.End())
	return words, nil
}

// A carver divides words among arrays. Without words it only counts them.
type carver struct {
	words []uint64
	used  int
}

func (c *carver) take(count int) []uint64 {
	if c.used += count; c.used > len(c.words) {
		return nil
	}
	return c.words[c.used-count : c.used]
}

func (c *carver) ints(count, largest int) packed.Ints {
	width := max(packed.WidthFor(largest), 1)
	return packed.Ints{Words: c.take(packed.WordsFor(count, width)), Width: width}
}

func (t *Tiling) carve(words []uint64, memberBytes, textBases int) (used int) {
	c := carver{words, tilingHeader + (memberBytes+7)/8}
	t.places = c.ints(2*t.tiles+1, max(textBases, t.coreBases))
	return c.used
}

var errTiling = errors.New("its tiles are inconsistent")

// DecodeTiling returns the tiling that some words describe, without its Copies.
func DecodeTiling(words []uint64, layout *Layout, rows int) (*Tiling, error) {
	if len(words) < tilingHeader || words[wordTiles] > uint64(layout.End()) || words[wordCoreBases] > uint64(rows) ||
		words[wordMemberBytes] > uint64(8*len(words)) || words[wordContext]-16 > 1024 || words[wordRedundancy]-1 > 1<<16 {
		return nil, errTiling
	}
	t := &Tiling{
		Words: words, Context: int(words[wordContext]), Redundancy: int(words[wordRedundancy]), tiles: int(words[wordTiles]), coreBases: int(words[wordCoreBases]),
	}
	if t.carve(words, int(words[wordMemberBytes]), layout.End()) != len(words) {
		return nil, errTiling
	}
	d, contigs := layoutDecoder{data: mem.Cast[byte](words[tilingHeader:])[:words[wordMemberBytes]]}, 0
	for len(d.data) > 0 && !d.faulty {
		m := Member{Contigs: d.number(1, len(layout.Contigs)-contigs)}
		m.Name, contigs = string(d.bytes(d.number(1, len(d.data)))), contigs+m.Contigs
		t.Members = append(t.Members, m)
		for len(t.MemberOf) < len(layout.Segments) && int(layout.Segments[len(t.MemberOf)].Contig) < contigs {
			t.MemberOf = append(t.MemberOf, int32(len(t.Members)-1))
		}
	}
	if d.faulty || contigs != len(layout.Contigs) {
		return nil, errTiling
	}
	return t, nil
}

func (t *Tiling) start(tile int) int { return t.places.At(2 * tile) }

func (t *Tiling) source(tile int) int { return t.places.At(2*tile + 1) }

// tileAt returns the tile that holds a text position.
func (t *Tiling) tileAt(position int) int {
	return t.tileFrom(t.directory.At(position>>directoryShift), position)
}

func (t *Tiling) tileFrom(tile, position int) int {
	for t.start(tile+1) <= position {
		tile++
	}
	return tile
}

// SourceOf returns the position in the core that a text position copies.
func (t *Tiling) SourceOf(position int) int {
	tile := t.tileAt(position)
	return t.source(tile) + position - t.start(tile)
}

// assemble fills words with length bases of the text from start on. Those outside the text are 0.
func (t *Tiling) assemble(words []dna.Word, core []uint64, start, length int) {
	clear(words)
	position, end := max(start, 0), min(start+length, t.start(t.tiles))
	if position >= end {
		return
	}
	tile := t.tileAt(position)
	for tileStart := t.start(tile); position < end; tile++ {
		tileEnd := t.start(tile + 1)
		for source, stop := t.source(tile)+position-tileStart, min(tileEnd, end); position < stop; {
			at := position - start
			count, planes := min(stop-position, 64-at&63), (*[4]uint64)(core[source>>6*2:])
			word, keep := &words[at>>6], dna.Span(0, count)
			word.Low |= dna.Join(planes[0], planes[2], uint(source)) & keep << (at & 63)
			word.High |= dna.Join(planes[1], planes[3], uint(source)) & keep << (at & 63)
			position, source = position+count, source+count
		}
		tileStart = tileEnd
	}
}

// WantAll asks for a collection's text after each of some positions. Each step to it
// depends on the one before, so it takes all the positions through one step at a time.
func (r *Reader) WantAll(positions []int, length int) {
	t, last := r.Tiling, r.End()-1
	for _, position := range positions {
		r.burst.Add(t.directory.Address(min(max(position, 0), last)>>directoryShift), 0)
	}
	r.burst.Flush()
	r.tiles = mem.Resize(r.tiles, len(positions))
	for i, position := range positions {
		r.tiles[i] = t.directory.At(min(max(position, 0), last) >> directoryShift)
		r.burst.Add(t.places.Address(2*r.tiles[i]), 0)
		r.burst.Add(t.places.Address(2*r.tiles[i]), 48)
	}
	r.burst.Flush()
	for i, position := range positions {
		position = min(max(position, 0), last)
		tile := t.tileFrom(r.tiles[i], position)
		for start := t.start(tile); start < position+length && tile < t.tiles; start = t.start(tile) {
			planes := unsafe.Pointer(&r.Text[(t.source(tile)+max(position-start, 0))>>6*2])
			r.burst.Add(planes, 0)
			r.burst.Add(planes, 24)
			tile++
		}
	}
	r.burst.Flush()
}
