package fm

// A Decoder reads the text backwards from a row.
type Decoder struct {
	Sighting
	// Low and High hold the bits of the last 64 codes read, the latest in bit 0.
	Low, High uint64
}

// A Sighting is a row and the text position of its rotation.
type Sighting struct {
	Row, Position int
}

// DecodeWord takes each decoder 64 steps.
func (c *Cursor) DecodeWord(decoders []Decoder) { c.decodeWord(decoders, false) }

// SurveyWord is DecodeWord, and returns the sampled rows that the decoders came to. They are valid until the next call.
func (c *Cursor) SurveyWord(decoders []Decoder) []Sighting {
	c.sightings = c.sightings[:0]
	c.decodeWord(decoders, true)
	return c.sightings
}

func (c *Cursor) decodeWord(decoders []Decoder, sight bool) {
	l := &c.lanes
	var scratch [inFlight]uint8
	// Equal groups, since a small one would wait on memory at every step.
	for groups := (len(decoders) + inFlight - 1) / inFlight; groups > 0; groups-- {
		group := decoders[:len(decoders)/groups]
		for lane := range group {
			l.place(lane, group[lane].Row)
			c.prefetch(&c.burst, group[lane].Row)
		}
		c.burst.Flush()
		for step := 1; step <= 64; step++ {
			c.stepLanes(l, len(group), true)
			if sight {
				for _, lane := range l.sampled.appendLanes(scratch[:0], len(group)) {
					c.sightings = append(c.sightings, Sighting{l.rows[lane], group[lane].Position - step})
				}
			}
		}
		for lane := range group {
			group[lane] = Decoder{Sighting{l.rows[lane], group[lane].Position - 64}, l.low[lane], l.high[lane]}
		}
		decoders = decoders[len(group):]
	}
}
