// Package bamtag walks the optional fields of a BAM record. A tag is two letters,
// a type and a value; an array's value is the type of its elements, a 32-bit
// count and the elements.
package bamtag

import (
	"bytes"
	"encoding/binary"
	"iter"
)

// ArrayStart is where the elements of an array start in its tag.
const ArrayStart = 8

var numberSizes = [256]uint8{'c': 1, 'C': 1, 's': 2, 'S': 2, 'i': 4, 'I': 4, 'f': 4}

// NumberSize gives the bytes of a numeric type, and 0 for other letters.
func NumberSize(kind byte) int { return int(numberSizes[kind]) }

// IsName says whether two bytes may name a tag, or a field of a header line.
func IsName(first, second byte) bool {
	return isLetter(first) && (isLetter(second) || '0' <= second && second <= '9')
}

func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }

// Size measures the first tag of tags. It returns 0 if that is cut or malformed.
func Size(tags []byte) int {
	if len(tags) < 4 || !IsName(tags[0], tags[1]) {
		return 0
	}
	size := 0
	switch kind := tags[2]; {
	case kind == 'A':
		size = 4
	case NumberSize(kind) > 0:
		size = 3 + NumberSize(kind)
	case kind == 'Z' || kind == 'H':
		if length := bytes.IndexByte(tags[3:], 0); length >= 0 {
			size = 4 + length
		}
	case kind == 'B' && len(tags) >= ArrayStart && NumberSize(tags[3]) > 0:
		size = ArrayStart + NumberSize(tags[3])*int(binary.LittleEndian.Uint32(tags[4:]))
	}
	if size > len(tags) {
		return 0
	}
	return size
}

// Find returns the first tag of a name, or nil.
func Find(tags []byte, name string) []byte {
	for size := Size(tags); size > 0; size = Size(tags) {
		if string(tags[:2]) == name {
			return tags[:size]
		}
		tags = tags[size:]
	}
	return nil
}

// All yields the tags, up to one that is malformed. Those that it has yielded may be overwritten.
func All(tags []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for rest := tags; ; {
			size := Size(rest)
			if size == 0 || !yield(rest[:size]) {
				return
			}
			rest = rest[size:]
		}
	}
}

// WellFormed says that tags can be walked to their end.
func WellFormed(tags []byte) bool {
	for size := Size(tags); size > 0; size = Size(tags) {
		tags = tags[size:]
	}
	return len(tags) == 0
}
