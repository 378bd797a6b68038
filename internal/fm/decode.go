package fm

import "github.com/fmalign/fmalign/internal/mem"

// A Decoder reads the text backwards from a row. The assembly knows this layout.
type Decoder struct {
	Sighting
	// Low and High hold the bits of the last 64 codes read, the latest in bit 0.
	Low, High uint64
}

// A Sighting is a row and the text position of its rotation.
type Sighting struct {
	Row, Position int
}

// DecodeWord takes each decoder 64 steps. It returns the sampled rows that they
// came to, which are valid until the next call.
func (c *Cursor) DecodeWord(decoders []Decoder) []Sighting {
	seen := 0
	// Equal groups, since a small one would wait on memory at every step.
	for groups := (len(decoders) + inFlight - 1) / inFlight; groups > 0; groups-- {
		group := decoders[:len(decoders)/groups]
		for fresh, step := len(group), 0; step < 64; fresh, step = 0, step+1 {
			c.sightings = mem.Resize(c.sightings, seen+len(group))
			seen += c.stepDecoders(group, c.sightings[seen:], fresh)
		}
		decoders = decoders[len(group):]
	}
	return c.sightings[:seen]
}

// stepDecodersPortable takes each decoder one step, and notes in sightings those that are then at a sampled row.
func (x *Index) stepDecodersPortable(decoders []Decoder, sightings []Sighting) (seen int) {
	var burst mem.Prefetcher
	for i := range decoders {
		x.prefetch(&burst, decoders[i].Row)
	}
	burst.Flush()
	for i := range decoders {
		d := &decoders[i]
		code := x.At(d.Row)
		d.Sighting, d.Low, d.High = Sighting{x.LF(code, d.Row), d.Position - 1}, d.Low<<1|uint64(code&1), d.High<<1|uint64(code>>1)
		if x.IsSampled(d.Row) {
			sightings[seen] = d.Sighting
			seen++
		}
	}
	return seen
}
