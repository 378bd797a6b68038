package collection

import (
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/mem"
)

// A classTable finds a read strand's classes by a place or by their text, by open addressing.
type classTable struct {
	slots []classSlot
	count int
}

type classSlot struct {
	key        uint64
	readStrand dna.ReadStrand
	// class is 0 in an empty slot. It is negated for a place that has the class's text but may not be in its list.
	class int32
}

// placeKey names a diagonal. Those at one position in neighbouring segments differ.
func placeKey(segment int32, start int) uint64 {
	return uint64(start)<<16 | uint64(segment)&(1<<14-1)<<2
}

// coreKey names a diagonal of the core. The table keeps its number in place of a class.
func coreKey(start int) uint64 { return uint64(start)<<16 | 2 }

func textKey(hash uint64) uint64 { return hash | 1 }

func (c *classTable) reset() {
	// The next batch is likely to be like this one.
	size := 1 << 8
	for size < 2*c.count {
		size *= 2
	}
	c.slots, c.count = mem.Resize(c.slots, size), 0
	clear(c.slots)
}

// find returns the slot of a key, or the empty one where it belongs.
func (c *classTable) find(readStrand dna.ReadStrand, key uint64) *classSlot {
	for at := int((key + uint64(readStrand)<<56) * 0x9e3779b97f4a7c15 >> 36); ; at++ {
		if slot := &c.slots[at&(len(c.slots)-1)]; slot.class == 0 || slot.key == key && slot.readStrand == readStrand {
			return slot
		}
	}
}

// add files a key that is not there.
func (c *classTable) add(readStrand dna.ReadStrand, key uint64, class int32) {
	c.count++
	if 3*c.count > 2*len(c.slots) {
		old := c.slots
		c.slots = make([]classSlot, 2*len(old))
		for _, slot := range old {
			if slot.class != 0 {
				*c.find(slot.readStrand, slot.key) = slot
			}
		}
	}
	*c.find(readStrand, key) = classSlot{key, readStrand, class}
}
