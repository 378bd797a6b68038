package sam

import (
	"bytes"
	"encoding/binary"
	"math"
	"strconv"

	"github.com/fmalign/fmalign/internal/bamtag"
)

// This file converts tags of any type from SAM's form to BAM's.

func nameOf(tag []byte) tagName { return tagName(binary.LittleEndian.Uint16(tag)) }

// parseTag appends the binary form of a field such as "BC:Z:ACGT", and says
// whether the field is a valid tag.
func parseTag(b, field []byte) ([]byte, bool) {
	if len(field) < 5 || field[2] != ':' || field[4] != ':' || !bamtag.IsName(field[0], field[1]) {
		return b, false
	}
	name, kind, value := nameOf(field), field[3], field[5:]
	switch kind {
	case 'A':
		return append(beginBinaryTag(b, name, kind), value...), len(value) == 1 && allBetween(value, '!', '~')
	case 'Z':
		return append(append(beginBinaryTag(b, name, kind), value...), 0), allBetween(value, ' ', '~')
	case 'H':
		return append(append(beginBinaryTag(b, name, kind), value...), 0), len(value)%2 == 0 && madeOf(value, "0123456789ABCDEF")
	case 'i':
		v, err := strconv.Atoi(string(value))
		return binaryTags.appendInt(b, name, v), err == nil && math.MinInt32 <= v && v <= math.MaxUint32
	case 'f':
		return parseNumber(beginBinaryTag(b, name, kind), kind, value)
	case 'B':
		return parseArray(beginBinaryTag(b, name, kind), value)
	}
	return b, false
}

func parseArray(b, value []byte) ([]byte, bool) {
	element, numbers, more := bytes.Cut(value, []byte{','})
	if len(element) != 1 || bamtag.NumberSize(element[0]) == 0 {
		return b, false
	}
	b = binary.LittleEndian.AppendUint32(append(b, element[0]), uint32(bytes.Count(value, []byte{','})))
	valid := true
	for more && valid {
		var number []byte
		number, numbers, more = bytes.Cut(numbers, []byte{','})
		b, valid = parseNumber(b, element[0], number)
	}
	return b, valid
}

func parseNumber(b []byte, kind byte, text []byte) ([]byte, bool) {
	if kind == 'f' {
		v, err := strconv.ParseFloat(string(text), 32)
		return binary.LittleEndian.AppendUint32(b, math.Float32bits(float32(v))), err == nil && madeOf(text, "0123456789+-.eE")
	}
	size := bamtag.NumberSize(kind)
	values, least := 1<<(8*size), 0
	if signed := kind >= 'a'; signed {
		least = -values / 2
	}
	v, err := strconv.Atoi(string(text))
	return binary.LittleEndian.AppendUint32(b, uint32(v))[:len(b)+size], err == nil && least <= v && v < least+values
}

func allBetween(text []byte, low, high byte) bool {
	for _, c := range text {
		if c < low || c > high {
			return false
		}
	}
	return true
}

func madeOf(text []byte, allowed string) bool { return len(bytes.TrimLeft(text, allowed)) == 0 }
