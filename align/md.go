package align

import (
	"math/bits"
	"strconv"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
)

// writeMD puts a hit's MD tag in w.md, and returns its edits.
func (w *writer) writeMD(query *dna.Query, h *hit.Hit, cigar hts.Cigar) (edits int) {
	w.md = w.md[:0]
	// The window starts with a spare word, so that it has a word for each of the query's.
	at, offset, matches := int(h.From), 64, 0
	segment := &w.text.Segments[h.Segment]
	if h.Flaws != nil && h.Cigar == nil && query.Conversion == dna.Unconverted {
		if h.Flaws.Clean(at, int(h.To)) {
			w.md = appendCount(w.md, int(h.To)-at)
			return 0
		}
		text := w.text.Packed(segment, h.Start, h.End-h.Start)
		if text.Planes != nil && len(w.text.Contigs[segment.Contig].Spellings) == 0 {
			return w.writePlainMD(text, h)
		}
	}
	w.window = mem.Resize(w.window, 1+dna.WordsFor(h.End-h.Start))
	w.text.Window(w.window[1:], segment, h.Start, h.End-h.Start)
	for _, op := range cigar {
		length := op.Len()
		switch op.Type() {
		case hts.CigarInsertion:
			at, edits = at+length, edits+length
		case hts.CigarDeletion:
			w.md = append(appendCount(w.md, matches), '^')
			for i := range length {
				w.md = append(w.md, w.text.Letter(w.window, segment, h.Start-64, offset+i))
			}
			offset, edits, matches = offset+length, edits+length, 0
		default:
			end, shift, counted := at+length, offset-at, at
			for word := at >> 6; word<<6 < end; word++ {
				accepts := query.Strict(word)
				mismatches := accepts.Mismatches(dna.WordAt(w.window, word<<6+shift)) & dna.Span(max(at-word<<6, 0), end-word<<6)
				for ; mismatches != 0; mismatches &= mismatches - 1 {
					i := word<<6 + bits.TrailingZeros64(mismatches)
					w.md = append(appendCount(w.md, matches+i-counted), w.text.Letter(w.window, segment, h.Start-64, i+shift))
					edits, matches, counted = edits+1, 0, i+1
				}
			}
			at, offset, matches = end, offset+length, matches+end-counted
		}
	}
	w.md = appendCount(w.md, matches)
	return edits
}

// writePlainMD is writeMD for the usual hit: one without gaps, on plain letters.
func (w *writer) writePlainMD(text dna.Packed, h *hit.Hit) (edits int) {
	md, from, to := w.md, int(h.From), int(h.To)
	counted := from
	for word := from >> 6; word<<6 < to; word++ {
		for flaws := h.Flaws.From(word, from); flaws != 0; flaws &= flaws - 1 {
			i := word<<6 + bits.TrailingZeros64(flaws)
			if i >= to {
				break
			}
			md = append(appendCount(md, i-counted), dna.Letters[text.CodeAt(i-from)&3])
			edits, counted = edits+1, i+1
		}
	}
	w.md = appendCount(md, to-counted)
	return edits
}

func appendCount(text []byte, n int) []byte {
	switch {
	case n < 10:
		return append(text, byte('0'+n))
	case n < 100:
		return append(text, byte('0'+n/10), byte('0'+n%10))
	case n < 1000:
		return append(text, byte('0'+n/100), byte('0'+n/10%10), byte('0'+n%10))
	}
	return strconv.AppendInt(text, int64(n), 10)
}
