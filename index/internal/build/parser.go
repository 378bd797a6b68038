package build

import (
	"math/bits"
	"unsafe"

	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
)

const (
	// contextBases is the collection's LongestSeed. More lets a search tell repeats apart by longer pieces, and adds two bases to the core for each variant.
	contextBases = 32
	// The core's strings of kmerBases are hashed at every kmerStride-th position, so that each string of contextBases holds one.
	kmerBases, kmerStride = 24, 8
	// A phrase takes as much room as phrasePrice new bases. Each base earns one, and mostCredit can be saved. Without
	// credit, or once strangeBases have been new, only a match of longMatch is worth a phrase. So a diverged
	// lineage gets its own copy in the core, of which its relatives need only a few phrases.
	phrasePrice, mostCredit, strangeBases, longMatch = 200, 8192, 96, 512
	// The parser asks for room once for so many bases of the core, or phrases.
	admitBases, admitPhrases = 1 << 16, 1 << 10
)

// A parser parses sequences against the core, which it extends with what it does not find there.
type parser struct {
	core    text
	phrases []genome.Phrase
	kmers   hashTable
	// hashed is the next position of the core to be hashed.
	hashed, credit int
	burst          mem.Prefetcher
	// admit is asked before the core grows far, and now and then as the phrases do. It gets the core's length to be.
	admit func(coreBases int) error
}

// A match says that a sequence's bases from start up to end are in the core, from source on.
type match struct {
	start, end, source int
}

// parse adds the phrases of a sequence's bases from first up to end, which are one segment. offset turns its positions into the text's.
func (p *parser) parse(sequence *text, first, end, offset int) error {
	for next := first; next < end; {
		m := p.find(sequence, next, end)
		added := 0
		if m.start > next {
			added = min(m.start+contextBases-1, end) - next
		}
		if err := p.makeRoom(p.core.length + added); err != nil {
			return err
		}
		if added > 0 {
			p.phrases = append(p.phrases, genome.Phrase{Start: next + offset, Source: p.core.length})
			p.extendCore(sequence, next, next+added)
			p.credit = min(p.credit+m.start-next-phrasePrice, mostCredit)
		}
		next = m.start
		if next < end {
			p.phrases = append(p.phrases, genome.Phrase{Start: next + offset, Source: m.source})
			next = end
			if m.end < end {
				next = m.end - (contextBases - 1)
			}
			p.credit = min(p.credit+next-m.start-phrasePrice, mostCredit)
		}
		p.credit = max(p.credit, -longMatch)
	}
	return nil
}

// makeRoom asks before a step that may take much memory. A step adds up to two phrases.
func (p *parser) makeRoom(coreBases int) error {
	if coreBases/admitBases == p.core.length/admitBases && len(p.phrases)%admitPhrases > 1 && !p.outgrowsTable(coreBases) {
		return nil
	}
	return p.admit(coreBases)
}

func (p *parser) outgrowsTable(coreBases int) bool { return coreBases/kmerStride > p.kmers.capacity() }

// tableBytes returns the size of the hash table once the core has grown to so many bases.
func (p *parser) tableBytes(coreBases int) int {
	if p.outgrowsTable(coreBases) {
		return 8 * slotsFor(coreBases/kmerStride)
	}
	return 8 * len(p.kmers.slots)
}

// find returns the first match from next on that is worth a phrase, and the longest of those that start there. With none, it starts at end.
func (p *parser) find(sequence *text, next, end int) match {
	const lookAhead = 16
	best := match{start: end}
	for at := next; at+kmerBases <= end && at < best.start+kmerStride; at++ {
		if at&3 == 0 && at+lookAhead+4 < end {
			for i := range 4 {
				p.burst.Add(unsafe.Pointer(p.kmers.row(sequence.hashAt(at+lookAhead+i))), 0)
			}
			p.burst.Flush()
		}
		least := contextBases
		if p.credit < 0 || at-next > strangeBases {
			least = max(min(longMatch, end-at), contextBases)
		}
		hash := sequence.hashAt(at)
		for _, slot := range p.kmers.row(hash) {
			if slot>>kmerPositionBits != tagOf(hash) {
				continue
			}
			m := p.extend(sequence, at, int(slot&(1<<kmerPositionBits-1))*kmerStride, next, end)
			if m.end-m.start >= least && (m.start < best.start || m.start == best.start && m.end > best.end) {
				best = m
			}
		}
	}
	return best
}

// extend returns the match through a position of the sequence and one of the core, within first and end.
func (p *parser) extend(sequence *text, at, source, first, end int) match {
	m, limit := match{at, at, source}, at+min(end-at, p.core.length-source)
	for m.end < limit {
		difference := sequence.window(m.end) ^ p.core.window(source+m.end-at)
		m.end += bits.LeadingZeros64(difference) / 2
		if difference != 0 {
			break
		}
	}
	m.end = min(m.end, limit)
	for m.start > first && m.source > 0 && (sequence.window(m.start-1)^p.core.window(m.source-1))>>62 == 0 {
		m.start, m.source = m.start-1, m.source-1
	}
	return m
}

func (p *parser) extendCore(sequence *text, first, end int) {
	for ; first < end; first += 32 {
		count := min(32, end-first)
		p.core.append(sequence.window(first)>>(64-2*count)<<(64-2*count), count)
	}
	if p.outgrowsTable(p.core.length) {
		p.kmers.reset(p.core.length / kmerStride)
		p.hashed = 0
	}
	for ; p.hashed+kmerBases <= p.core.length; p.hashed += kmerStride {
		p.kmers.add(p.core.hashAt(p.hashed), p.hashed/kmerStride)
	}
}

// append adds count codes, at most 32, from the highest bits of codes. Its other bits are 0.
func (t *text) append(codes uint64, count int) {
	for len(t.words) < t.length>>5+4 { // window reads past the end
		t.words = append(t.words, 0)
	}
	shift := uint(t.length&31) * 2
	t.words[t.length>>5] |= codes >> shift
	t.words[t.length>>5+1] |= codes << 1 << (63 - shift)
	t.length += count
}

func (t *text) hashAt(position int) uint64 {
	x := t.window(position) >> (64 - 2*kmerBases) * 0x9e3779b97f4a7c15
	return (x ^ x>>29) * 0xbf58476d1ce4e5b9
}

// A hashTable remembers the last few places of each hash. A slot holds a tag and a position over kmerStride.
type hashTable struct {
	slots  []uint64
	memory mem.Arena
}

const (
	kmerRow          = 8
	kmerPositionBits = 40
)

func tagOf(hash uint64) uint64 { return hash>>4&(1<<(64-kmerPositionBits)-1) | 1 }

func (h *hashTable) capacity() int { return len(h.slots) / 2 }

// reset empties the table, and makes it large enough for so many k-mers and half as many again.
func (h *hashTable) reset(kmers int) {
	h.memory.Free()
	h.slots = mem.Make[uint64](&h.memory, slotsFor(kmers))
}

func slotsFor(kmers int) int { return (3*kmers/kmerRow + 1024) * kmerRow }

func (h *hashTable) row(hash uint64) *[kmerRow]uint64 {
	row, _ := bits.Mul64(hash, uint64(len(h.slots)/kmerRow))
	return (*[kmerRow]uint64)(h.slots[row*kmerRow:])
}

// add files a k-mer. In a full row it replaces the oldest of its own kind, so that a repeat does not push the others out.
func (h *hashTable) add(hash uint64, position int) {
	row, last := h.row(hash), kmerRow-1
	for i := last; i >= 0 && row[kmerRow-1] != 0; i-- {
		if row[i]>>kmerPositionBits == tagOf(hash) {
			last = i
			break
		}
	}
	copy(row[1:last+1], row[:last])
	row[0] = tagOf(hash)<<kmerPositionBits | uint64(position)
}
