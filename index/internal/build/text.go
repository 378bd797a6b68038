package build

import (
	"context"
	"math/bits"

	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/parallel"
)

// A text holds 32 codes in each word, the first in the highest bits, so that
// words compare as strings do. It is circular: its start is repeated after its
// end for as far as a comparison reads.
type text struct {
	words  []uint64
	length int
}

const wrapWords = 2*period/32 + 8

// window returns the 32 codes from a position on.
func (t *text) window(position int) uint64 {
	shift := uint(position&31) * 2
	return t.words[position>>5]<<shift | t.words[position>>5+1]>>1>>(63-shift)
}

// agree returns how many codes from positions i and j on are equal, up to
// limit, and if they differ there, whether i's is the smaller.
func (t *text) agree(i, j, limit int) (length int, less bool) {
	if a, b := t.window(i), t.window(j); a != b {
		return min(bits.LeadingZeros64(a^b)/2, limit), a < b
	}
	return t.agreeFar(i, j, limit)
}

// agreeFar is agree for positions that are likely to have more than a word in common.
func (t *text) agreeFar(i, j, limit int) (length int, less bool) {
	for length = t.skipEqual(i, j, limit); length < limit; length += 32 {
		if a, b := t.window(i+length), t.window(j+length); a != b {
			return min(length+bits.LeadingZeros64(a^b)/2, limit), a < b
		}
	}
	return limit, false
}

// intoPlanes rewrites the text in place as a genome holds it.
func (t *text) intoPlanes(ctx context.Context, threads int) ([]uint64, error) {
	const perTask = 1 << 16
	words := t.words[:genome.TextWords(t.length)]
	return words, parallel.Ranges(ctx, threads, len(words), perTask, func(_, start, end int) {
		for i := start; i < end; i += 2 {
			first, second := words[i], words[i+1]
			words[i] = bits.Reverse64(evenBits(first)<<32 | evenBits(second))
			words[i+1] = bits.Reverse64(evenBits(first>>1)<<32 | evenBits(second>>1))
		}
	})
}

func evenBits(x uint64) uint64 {
	x &= 0x5555555555555555
	x = (x | x>>1) & 0x3333333333333333
	x = (x | x>>2) & 0x0f0f0f0f0f0f0f0f
	x = (x | x>>4) & 0x00ff00ff00ff00ff
	x = (x | x>>8) & 0x0000ffff0000ffff
	return (x | x>>16) & 0xffffffff
}

// A textWriter collects codes whose number is not known beforehand.
type textWriter struct {
	length int
	word   uint64
	chunks []textChunk
	// discard makes it only count, once the text is known not to fit.
	discard bool
	// flat makes it keep its words in one list, for a text that is soon dropped.
	flat  bool
	words []uint64
}

type textChunk struct {
	words  []uint64
	memory *mem.Arena
}

// put appends count codes, at most 32, from the highest bits of codes. Its other bits are 0.
func (w *textWriter) put(codes uint64, count int) {
	used := w.length & 31
	w.word |= codes >> (2 * used & 63)
	w.length += count
	if used+count >= 32 {
		w.store(w.word)
		w.word = codes << 2 << ((62 - 2*used) & 63)
	}
}

func (w *textWriter) store(word uint64) {
	if w.flat {
		w.words = append(w.words, word)
	}
	if w.discard || w.flat {
		return
	}
	if n := len(w.chunks); n == 0 || len(w.chunks[n-1].words) == cap(w.chunks[n-1].words) {
		chunk := textChunk{memory: new(mem.Arena)}
		// Chunks grow with the text, to stay few and yet a small part of it.
		chunk.words = mem.Make[uint64](chunk.memory, max(1<<17, w.length/32/16))[:0]
		w.chunks = append(w.chunks, chunk)
	}
	last := &w.chunks[len(w.chunks)-1]
	last.words = append(last.words, word)
}

// flatText returns the text of a flat writer, which is not circular.
func (w *textWriter) flatText() text { return text{append(w.words, w.word, 0, 0), w.length} }

// putFiller appends pseudo-random codes that depend on their position and a seed.
func (w *textWriter) putFiller(count int, seed uint64) {
	for count > 0 {
		x := (uint64(w.length>>5) + 1 + seed) * 0x9e3779b97f4a7c15
		x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
		x = (x ^ x>>27) * 0x94d049bb133111eb
		used := w.length & 31
		n := min(count, 32-used)
		w.put((x^x>>31)<<(2*used)>>(64-2*n)<<(64-2*n), n)
		count -= n
	}
}

// paddedLength returns the length of a text once it is closed into a circle.
func paddedLength(length int) int { return (length + 2*period + 63) / period * period }

// finish pads the text and joins its chunks. The padding is longer than the
// cover's period and, being seeded by the contigs' digests, occurs nowhere
// else; so no two rotations are equal. With converted, the text is there twice, as genome.Genome.Converted says.
func (w *textWriter) finish(seed uint64, converted bool, arena *mem.Arena) (t text) {
	w.putFiller(paddedLength(w.length)-w.length, seed)
	t.length = w.length
	if converted {
		t.length *= 2
	}
	t.words = mem.Make[uint64](arena, t.length/32+wrapWords)
	filled := 0
	for _, chunk := range w.chunks {
		filled += copy(t.words[filled:], chunk.words)
		chunk.memory.Free()
	}
	if converted {
		const lowBits = 0x5555555555555555
		for i, word := range t.words[:filled] {
			t.words[i], t.words[filled+i] = word|word&lowBits<<1, word&^(^word&lowBits<<1)
		}
		filled *= 2
	}
	for i := range wrapWords {
		t.words[filled+i] = t.words[i]
	}
	return t
}

func (w *textWriter) free() {
	for _, chunk := range w.chunks {
		chunk.memory.Free()
	}
	w.chunks = nil
}
