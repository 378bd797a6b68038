package bamtag

import (
	"encoding/binary"
	"math"
	"strconv"
)

// AppendText appends a tab and a whole tag as SAM spells it.
func AppendText(b, tag []byte) []byte {
	kind, value := tag[2], tag[3:]
	b = append(b, '\t', tag[0], tag[1], ':', textKind(kind), ':')
	switch kind {
	case 'A':
		return AppendPrintable(b, value)
	case 'Z', 'H':
		return AppendPrintable(b, value[:len(value)-1])
	case 'B':
		element := value[0]
		b = append(b, element)
		for rest := tag[ArrayStart:]; len(rest) > 0; rest = rest[NumberSize(element):] {
			b = appendNumber(append(b, ','), element, rest)
		}
		return b
	}
	return appendNumber(b, kind, value)
}

// textKind is a type as SAM has it, where all integers are alike.
func textKind(kind byte) byte {
	if kind != 'f' && NumberSize(kind) > 0 {
		return 'i'
	}
	return kind
}

func appendNumber(b []byte, kind byte, value []byte) []byte {
	var n int64
	switch kind {
	case 'c':
		n = int64(int8(value[0]))
	case 'C':
		return append(b, decimals[value[0]]...)
	case 's':
		n = int64(int16(binary.LittleEndian.Uint16(value)))
	case 'S':
		n = int64(binary.LittleEndian.Uint16(value))
	case 'i':
		n = int64(int32(binary.LittleEndian.Uint32(value)))
	case 'I':
		n = int64(binary.LittleEndian.Uint32(value))
	default:
		return strconv.AppendFloat(b, float64(math.Float32frombits(binary.LittleEndian.Uint32(value))), 'g', -1, 32)
	}
	return strconv.AppendInt(b, n, 10)
}

// decimals spells bytes, of which a long read's arrays hold thousands.
var decimals = func() (table [256]string) {
	for i := range table {
		table[i] = strconv.Itoa(i)
	}
	return table
}()

// AppendPrintable appends text with a space for each control character, which could end a field.
func AppendPrintable(b, text []byte) []byte {
	b = append(b, text...)
	for i := len(b) - len(text); i < len(b); i++ {
		if b[i] < ' ' || b[i] == 0x7f {
			b[i] = ' '
		}
	}
	return b
}
