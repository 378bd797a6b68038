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
	// pending holds the slots that wait.
	pending  []int
	decoders []fm.Decoder
	cursor   fm.Cursor
}

type cacheSet [ways]struct {
	chunk int
	// wanted is the clock when the chunk was last wanted; 0 for an empty way.
	wanted  uint32
	waiting bool
}

func newChunkCache(g *Genome, bases int) *chunkCache {
	sets := mostSets
	for sets/2 > min(bases, g.FM.Rows)/ChunkBases/ways {
		sets /= 2
	}
	return &chunkCache{genome: g, cursor: fm.Cursor{Index: &g.FM}, sets: make([]cacheSet, sets), chunks: make([][2 * chunkWords]uint64, sets*ways)}
}

func (c *chunkCache) want(start, end int) {
	for chunk := start / ChunkBases; chunk*ChunkBases < end; chunk++ {
		if c.claim(chunk); len(c.pending) >= maxPending {
			c.decodePending()
		}
	}
}

// claim returns a chunk's slot. If it has none, it takes that of the chunk wanted longest ago, and waits.
func (c *chunkCache) claim(chunk int) (slot int) {
	number := chunk & (len(c.sets) - 1)
	set, oldest := &c.sets[number], 0
	c.clock = max(c.clock+1, 1)
	for way := range set {
		if set[way].chunk == chunk && set[way].wanted != 0 {
			set[way].wanted = c.clock
			return number*ways + way
		}
		if c.clock-set[way].wanted > c.clock-set[oldest].wanted {
			oldest = way
		}
	}
	slot = number*ways + oldest
	if !set[oldest].waiting {
		c.pending = append(c.pending, slot)
	}
	set[oldest].chunk, set[oldest].wanted, set[oldest].waiting = chunk, c.clock, true
	return slot
}

func (c *chunkCache) planes(word int) (low, high uint64) {
	slot := c.claim(word / chunkWords)
	if c.sets[slot/ways][slot%ways].waiting {
		c.decodePending()
	}
	return c.chunks[slot][word%chunkWords*2], c.chunks[slot][word%chunkWords*2+1]
}

func (c *chunkCache) decodePending() {
	g := c.genome
	c.decoders = c.decoders[:0]
	for _, slot := range c.pending {
		way := &c.sets[slot/ways][slot%ways]
		way.waiting = false
		c.decoders = append(c.decoders, fm.Decoder{Sighting: fm.Sighting{Row: g.Inverse.At((way.chunk + 1) % (g.FM.Rows / ChunkBases))}})
	}
	for word := chunkWords - 1; word >= 0; word-- {
		c.cursor.DecodeWord(c.decoders)
		for i, slot := range c.pending {
			c.chunks[slot][2*word], c.chunks[slot][2*word+1] = c.decoders[i].Low, c.decoders[i].High
		}
	}
	c.pending = c.pending[:0]
}
