package dna

import (
	"math/bits"

	"github.com/fmalign/fmalign/internal/mem"
)

// Accepts tells, for each code, which of 64 query positions match that base.
type Accepts [4]uint64

// Mismatches returns the positions that do not match the text.
func (a *Accepts) Mismatches(text Word) uint64 {
	first := a[0] ^ (a[0]^a[1])&text.Low
	second := a[2] ^ (a[2]^a[3])&text.Low
	return ^(first ^ (first^second)&text.High) | text.Void
}

// Unknown returns the positions at which the query or the text has no known base.
func (a *Accepts) Unknown(text Word) uint64 { return ^(a[0] | a[1] | a[2] | a[3]) | text.Void }

// A Query is a read or pattern as it would lie on the reference's forward strand.
type Query struct {
	Codes   []byte
	Accepts []Accepts
	// Offset is where Codes starts in the Codes of its Queries.
	Offset int
	// Plain says that no code is Other.
	Plain      bool
	Conversion Conversion
}

// Len returns the number of bases.
func (q *Query) Len() int { return len(q.Codes) }

// Known returns the number of positions that match some base.
func (q *Query) Known() (count int) {
	if q.Plain {
		return q.Len()
	}
	for i := range q.Accepts {
		count += bits.OnesCount64(^q.Accepts[i].Unknown(Word{}))
	}
	return count
}

// SetAt returns the bases that position i matches.
func (q *Query) SetAt(i int) Set {
	a, bit := &q.Accepts[i>>6], i&63
	return Set(a[0]>>bit&1 | a[1]>>bit&1<<1 | a[2]>>bit&1<<2 | a[3]>>bit&1<<3)
}

// Compare marks in mask the positions that do not match text, and counts them.
// All three have the same number of words.
func (q *Query) Compare(text []Word, mask Mask) (count int) {
	last := len(q.Accepts) - 1
	for i := range last {
		mask[i] = q.Accepts[i].Mismatches(text[i])
		count += bits.OnesCount64(mask[i])
	}
	mask[last] = q.Accepts[last].Mismatches(text[last]) & (^uint64(0) >> (-len(q.Codes) & 63))
	return count + bits.OnesCount64(mask[last])
}

// ComparePacked is Compare for packed text.
func (q *Query) ComparePacked(text Packed, mask Mask) (count int) {
	// A rotation brings both parts of each word into place at once.
	turn, own := -int(text.Shift), ^uint64(0)>>(text.Shift&63)
	low, high := bits.RotateLeft64(text.Planes[0], turn), bits.RotateLeft64(text.Planes[1], turn)
	mask = mask[:len(q.Accepts)]
	for i := range q.Accepts {
		nextHigh := bits.RotateLeft64(text.Planes[2*i+3], turn)
		nextLow := bits.RotateLeft64(text.Planes[2*i+2], turn)
		mask[i] = q.Accepts[i].Mismatches(Word{Low: (low^nextLow)&own ^ nextLow, High: (high^nextHigh)&own ^ nextHigh})
		low, high = nextLow, nextHigh
	}
	mask[len(mask)-1] &= ^uint64(0) >> (-len(q.Codes) & 63)
	for _, word := range mask {
		count += bits.OnesCount64(word)
	}
	return count
}

// PlainFrom returns the start of the run of codes other than Other that ends at end.
func (q *Query) PlainFrom(end int) int {
	if q.Plain {
		return 0
	}
	for end > 0 && q.Codes[end-1] != Other {
		end--
	}
	return end
}

// Queries holds both strands of a batch of sequences in shared storage.
type Queries struct {
	// Codes holds the codes of every query, so that one offset names a base of any of them.
	Codes []byte
	// Strands has a query for each ReadStrand.
	Strands []Query
	accepts []Accepts
}

// Len returns the number of sequences.
func (b *Queries) Len() int { return len(b.Strands) / 2 }

// Forward returns a sequence as it was added.
func (b *Queries) Forward(read int) *Query { return &b.Strands[StrandOf(read, Forward)] }

// margin lets the encoders read and write whole words around every query.
const margin = 64

// Reset empties the batch and makes room for so many sequences of so many bases in all.
func (b *Queries) Reset(sequences, bases int) {
	words := 2 * (sequences + bases/64)
	b.Codes = mem.Resize(b.Codes, 2*margin+64*words)[:margin]
	b.accepts = mem.Resize(b.accepts, words)[:0]
	b.Strands = mem.Resize(b.Strands, 2*sequences)[:0]
}

func (b *Queries) add(length int) *Query {
	words, offset := WordsFor(length), len(b.Codes)
	b.Codes = b.Codes[:offset+64*words]
	b.accepts = b.accepts[:len(b.accepts)+words]
	b.Strands = b.Strands[:len(b.Strands)+1]
	q := &b.Strands[len(b.Strands)-1]
	q.Codes, q.Accepts, q.Offset, q.Plain = b.Codes[offset:offset+length], b.accepts[len(b.accepts)-words:], offset, true
	q.Conversion = Unconverted
	return q
}

// Truncate removes the sequences from one on.
func (b *Queries) Truncate(sequence int) {
	offset := b.Forward(sequence).Offset
	b.Codes, b.accepts, b.Strands = b.Codes[:offset], b.accepts[:(offset-margin)/64], b.Strands[:2*sequence]
}

// AddRead adds a read, in which only A, C, G and T match anything.
func (b *Queries) AddRead(letters []byte) {
	forward, reverse := b.add(len(letters)), b.add(len(letters))
	if len(letters) == 0 {
		return
	}
	copy(forward.Codes, letters)
	encode(forward, reverse)
	tail := ^uint64(0) >> (-len(letters) & 63)
	for _, q := range [2]*Query{forward, reverse} {
		last := &q.Accepts[len(q.Accepts)-1]
		last[0], last[1], last[2], last[3] = last[0]&tail, last[1]&tail, last[2]&tail, last[3]&tail
	}
	forward.Plain = false // so that Known counts
	forward.Plain = forward.Known() == len(letters)
	reverse.Plain = forward.Plain
}

// encodePortable turns the letters in forward.Codes into both strands' codes and planes.
func encodePortable(forward, reverse *Query) {
	clear(forward.Accepts)
	clear(reverse.Accepts)
	for i, letter := range forward.Codes {
		code, mirror := codes[letter], len(forward.Codes)-1-i
		forward.Codes[i], reverse.Codes[mirror] = code, code
		if code != Other {
			reverse.Codes[mirror] = 3 - code
			forward.Accepts[i>>6][code] |= 1 << (i & 63)
			reverse.Accepts[mirror>>6][3-code] |= 1 << (mirror & 63)
		}
	}
}

// AddPattern adds a pattern, in which IUPAC letters stand for their bases.
func (b *Queries) AddPattern(letters []byte) {
	forward, reverse := b.add(len(letters)), b.add(len(letters))
	clear(forward.Accepts)
	clear(reverse.Accepts)
	for i, letter := range letters {
		forward.put(i, IUPAC(letter))
		reverse.put(len(letters)-1-i, Set(bits.Reverse8(uint8(IUPAC(letter)))>>4))
	}
}

func (q *Query) put(i int, set Set) {
	for code := range q.Accepts[i>>6] {
		q.Accepts[i>>6][code] |= uint64(set>>code&1) << (i & 63)
	}
	q.Codes[i] = byte(bits.TrailingZeros8(uint8(set)))
	if bits.OnesCount8(uint8(set)) != 1 {
		q.Codes[i], q.Plain = Other, false
	}
}
