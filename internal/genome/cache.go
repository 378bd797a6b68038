package genome

import "github.com/fmalign/fmalign/internal/fm"

const (
	chunkWords = ChunkBases / 64
	mostSets   = 1 << 13
	// ways is enough that a wanted chunk is hardly ever evicted before it is
	// read. Decoding one alone costs as much as twenty in a batch.
	ways = 4
	// maxPending bounds a batch of decoding, so that it seldom evicts its own chunks.
	maxPending = 1 << 11
)

// A chunkCache holds recently decoded chunks of a compact genome's text. Wanted
// chunks wait until one of them is read, and are then decoded together.
type chunkCache struct {
	genome *Genome
	sets   []cacheSet
	chunks [][2 * chunkWords]uint64 // by slot: set times ways, plus way
	clock  uint32
	// pending holds the slots that wait, and decoding those that still do in a round.
	pending, decoding []int
	decoders          []fm.Decoder
	cursor            fm.Cursor
}

type cacheSet [ways]struct {
	chunk int
	// wanted is the clock when the chunk was last wanted; 0 for an empty way.
	wanted uint32
	// A chunk is decoded from its end, and only as far as is needed: down to
	// the word have, whose row is row. It waits while need is below that.
	have, need uint8
	row        int
}

func newChunkCache(g *Genome, bases int) *chunkCache {
	sets := mostSets
	for sets/2 > min(bases, g.FM.Rows)/ChunkBases/ways {
		sets /= 2
	}
	return &chunkCache{genome: g, cursor: fm.Cursor{Index: &g.FM}, sets: make([]cacheSet, sets), chunks: make([][2 * chunkWords]uint64, sets*ways)}
}

func (c *chunkCache) want(start, end int) {
	for word := start / 64; word*64 < end; word = (word/chunkWords + 1) * chunkWords {
		c.claim(word)
		if len(c.pending) >= maxPending {
			c.decodePending()
		}
	}
}

// claim returns the slot of a word's chunk, which waits if it lacks the word. A chunk
// that has no slot takes that of the one wanted longest ago.
func (c *chunkCache) claim(word int) (slot int) {
	chunk := word / chunkWords
	number := chunk & (len(c.sets) - 1)
	set, found := &c.sets[number], 0
	c.clock = max(c.clock+1, 1)
	for way := range set {
		if set[way].chunk == chunk && set[way].wanted != 0 {
			found = way
			break
		}
		if c.clock-set[way].wanted > c.clock-set[found].wanted {
			found = way
		}
	}
	slot, way := number*ways+found, &set[found]
	waited := way.need < way.have
	if way.chunk != chunk || way.wanted == 0 {
		way.chunk, way.have, way.need = chunk, chunkWords, chunkWords
	}
	way.wanted, way.need = c.clock, min(way.need, uint8(word%chunkWords))
	if way.need < way.have && !waited {
		c.pending = append(c.pending, slot)
	}
	return slot
}

func (c *chunkCache) planes(word int) (low, high uint64) {
	slot := c.claim(word)
	if int(c.sets[slot/ways][slot%ways].have) > word%chunkWords {
		c.decodePending()
	}
	return c.chunks[slot][word%chunkWords*2], c.chunks[slot][word%chunkWords*2+1]
}

func (c *chunkCache) decodePending() {
	g := c.genome
	for _, slot := range c.pending {
		if way := &c.sets[slot/ways][slot%ways]; way.have == chunkWords {
			way.row = g.Inverse.At((way.chunk + 1) % (g.FM.Rows / ChunkBases))
		}
	}
	for len(c.pending) > 0 {
		c.decoders, c.decoding = c.decoders[:0], c.decoding[:0]
		for _, slot := range c.pending {
			c.decoders = append(c.decoders, fm.Decoder{Sighting: fm.Sighting{Row: c.sets[slot/ways][slot%ways].row}})
		}
		c.cursor.DecodeWord(c.decoders)
		for i, slot := range c.pending {
			way, d := &c.sets[slot/ways][slot%ways], &c.decoders[i]
			way.have, way.row = way.have-1, d.Row
			c.chunks[slot][2*way.have], c.chunks[slot][2*way.have+1] = d.Low, d.High
			if way.need < way.have {
				c.decoding = append(c.decoding, slot)
			}
		}
		c.pending, c.decoding = c.decoding, c.pending
	}
}
