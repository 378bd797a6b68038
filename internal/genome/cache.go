package genome

import "github.com/fmalign/fmalign/internal/fm"

const (
	chunkWords = ChunkBases / 64
	cacheSlots = 1 << 16
	// maxPending bounds a batch of decoding, so that it seldom evicts its own chunks.
	maxPending = 1 << 12
)

// A chunkCache holds recently decoded chunks of a compact genome's text. Wanted
// chunks wait until one of them is read, and are then decoded together.
type chunkCache struct {
	genome   *Genome
	tags     []int // each slot's chunk plus one; negated while it waits; 0 for none
	chunks   [][2 * chunkWords]uint64
	pending  []int
	decoders []fm.Decoder
}

func newChunkCache(g *Genome, bases int) *chunkCache {
	slots := cacheSlots
	for slots/2 >= min(bases, g.FM.Rows)/ChunkBases+4 {
		slots /= 2
	}
	return &chunkCache{genome: g, tags: make([]int, slots), chunks: make([][2 * chunkWords]uint64, slots)}
}

func (c *chunkCache) slot(chunk int) int { return chunk & (len(c.tags) - 1) }

func (c *chunkCache) want(start, end int) {
	for chunk := start / ChunkBases; chunk*ChunkBases < end; chunk++ {
		if tag := &c.tags[c.slot(chunk)]; *tag != chunk+1 && *tag != -(chunk+1) {
			*tag = -(chunk + 1)
			if c.pending = append(c.pending, chunk); len(c.pending) == maxPending {
				c.decodePending()
			}
		}
	}
}

func (c *chunkCache) planes(word int) (low, high uint64) {
	chunk := word / chunkWords
	slot := c.slot(chunk)
	if c.tags[slot] != chunk+1 {
		c.want(64*word, 64*word+1)
		c.decodePending()
	}
	return c.chunks[slot][word%chunkWords*2], c.chunks[slot][word%chunkWords*2+1]
}

func (c *chunkCache) decodePending() {
	g, chunks := c.genome, c.pending[:0]
	c.decoders = c.decoders[:0]
	for _, chunk := range c.pending {
		if tag := &c.tags[c.slot(chunk)]; *tag == -(chunk + 1) { // else a later chunk took the slot
			*tag = chunk + 1
			chunks = append(chunks, chunk)
			c.decoders = append(c.decoders, fm.Decoder{Row: g.Inverse.At((chunk + 1) % (g.FM.Rows / ChunkBases))})
		}
	}
	for word := chunkWords - 1; word >= 0; word-- {
		g.FM.Decode(c.decoders, 64)
		for i, chunk := range chunks {
			planes := &c.chunks[c.slot(chunk)]
			planes[2*word], planes[2*word+1] = c.decoders[i].Low, c.decoders[i].High
		}
	}
	c.pending = c.pending[:0]
}
