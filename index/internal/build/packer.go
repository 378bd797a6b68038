package build

import (
	"encoding/binary"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
)

// longGap is the length of a run of N above which its middle is left out of the text.
const longGap = 4 * genome.Flank

// A packer turns contigs' letters into the text and its layout.
type packer struct {
	text   textWriter
	layout *genome.Layout
	// offset is how much of the contig has been packed, the pending run apart.
	offset int
	// The pending run of a letter that is no base.
	runLetter byte
	runLength int
	// spellings are the contig's. With spelling set, the last may still grow.
	spellings []genome.Spelling
	spelling  bool
}

// fourLetters spells each byte of four codes, the first letter in the highest byte.
var fourLetters = func() (table [256]uint32) {
	for codes := range table {
		for shift := 6; shift >= 0; shift -= 2 {
			table[codes] = table[codes]<<8 | uint32(dna.Letters[codes>>shift&3])
		}
	}
	return table
}()

// packEight returns the codes of eight upper-case letters, and whether all are A, C, G or T.
func packEight(letters []byte) (uint64, bool) {
	word := binary.BigEndian.Uint64(letters)
	x := (word>>1 ^ word>>2) & 0x0303030303030303
	x = (x | x>>6) & 0x000f000f000f000f
	x |= x >> 12
	first, second := byte(x>>32), byte(x)
	return uint64(first)<<8 | uint64(second), uint64(fourLetters[first])<<32|uint64(fourLetters[second]) == word
}

// pack adds upper-case letters to the current contig.
func (p *packer) pack(letters []byte) {
	for len(letters) > 0 {
		if p.runLength == 0 && p.offset > 0 && !p.spelling {
			letters = p.packBases(letters)
		}
		few := min(len(letters), 32)
		for _, letter := range letters[:few] {
			p.packLetter(letter)
		}
		letters = letters[few:]
	}
}

// packBases packs 32 letters at a time while all are bases, and returns the rest.
func (p *packer) packBases(letters []byte) []byte {
	for ; len(letters) >= 32; letters = letters[32:] {
		a, okA := packEight(letters)
		b, okB := packEight(letters[8:])
		c, okC := packEight(letters[16:])
		d, okD := packEight(letters[24:])
		if !okA || !okB || !okC || !okD {
			break
		}
		p.text.put(a<<48|b<<32|c<<16|d, 32)
		p.offset += 32
	}
	return letters
}

func (p *packer) packLetter(letter byte) {
	if p.offset == 0 && p.runLength == 0 {
		p.openSegment()
	}
	switch {
	case letter == 'U':
		p.spell(letter)
		letter = 'T'
	case letter < 'A':
		p.spell(letter)
		letter = 'N'
	case p.spelling && (letter == 'T' || p.spellings[len(p.spellings)-1].Letter != 'U'):
		p.spelling = false
	}
	if p.runLength > 0 && letter != p.runLetter {
		p.endRun()
	}
	if code := dna.Code(letter); code != dna.Other {
		p.text.put(uint64(code)<<62, 1)
		p.offset++
	} else {
		p.runLetter = letter
		p.runLength++
	}
}

// spell notes that the next letter of the contig is stored as another.
func (p *packer) spell(letter byte) {
	at := int32(p.offset + p.runLength)
	if !p.spelling || p.spellings[len(p.spellings)-1].Letter != letter {
		p.spellings = append(p.spellings, genome.Spelling{Start: at, Letter: letter})
	}
	p.spellings[len(p.spellings)-1].End, p.spelling = at+1, true
}

func (p *packer) endRun() {
	if p.runLetter == 'N' && p.runLength > longGap {
		p.putRun(genome.Flank)
		p.closeSegment()
		p.offset += p.runLength - 2*genome.Flank
		p.openSegment()
		p.runLength = genome.Flank
	}
	p.putRun(p.runLength)
	p.runLength = 0
}

func (p *packer) putRun(length int) {
	p.layout.Runs = append(p.layout.Runs, genome.Run{Start: p.text.length, Length: int32(length), Letter: p.runLetter})
	p.text.putFiller(length, 0)
	p.offset += length
}

func (p *packer) openSegment() {
	p.layout.Segments = append(p.layout.Segments,
		genome.Segment{Start: p.text.length, Contig: int32(len(p.layout.Contigs)), Offset: int32(p.offset)})
}

func (p *packer) closeSegment() {
	p.layout.Segments[len(p.layout.Segments)-1].End = p.text.length
}

// endContig completes a contig that has at least one letter.
func (p *packer) endContig(contig genome.Contig) {
	if p.runLength > 0 {
		p.endRun()
	}
	p.closeSegment()
	contig.Spellings, p.spellings, p.spelling = p.spellings, nil, false
	p.layout.Contigs = append(p.layout.Contigs, contig)
	p.offset = 0
}
