package dna

// A Conversion is what bisulfite has done to a query, as that lies on the reference's forward strand.
type Conversion uint8

// After CToT a query's T also matches a C, and after GToA its A a G.
const (
	Unconverted Conversion = iota
	CToT
	GToA
)

// Opposite returns the conversion as the other strand shows it.
func (c Conversion) Opposite() Conversion { return [...]Conversion{CToT: GToA, GToA: CToT}[c] }

// Made returns the code that a conversion makes, of the base whose code differs from it in the high bit; or a value that is no code.
func (c Conversion) Made() byte { return [...]byte{0xff, 3, 0}[c] }

// Apply converts some text in place.
func (c Conversion) Apply(text []Word) {
	for i := 0; i < len(text) && c != Unconverted; i++ {
		if w := &text[i]; c == CToT {
			w.High |= w.Low
		} else {
			w.High &= w.Low
		}
	}
}

// Convert says that a query has been converted. Its Codes become those of a full conversion, so that
// they equal the converted text wherever the query matches the true one.
func (q *Query) Convert(c Conversion) {
	made := c.Made()
	for i, code := range q.Codes {
		if code == made^2 {
			q.Codes[i] = made
		}
	}
	for i := range q.Accepts {
		q.Accepts[i][made^2] |= q.Accepts[i][made]
	}
	q.Conversion = c
}

// Strict returns a word of Accepts as it would be without a conversion.
func (q *Query) Strict(word int) Accepts {
	a := q.Accepts[word]
	if made := q.Conversion.Made(); made < Other {
		a[made^2] &^= a[made]
	}
	return a
}
