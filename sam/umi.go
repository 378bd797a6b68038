package sam

import (
	"bytes"
	"fmt"

	"github.com/fmalign/fmalign/internal/bamtag"
	"github.com/fmalign/fmalign/seqio"
)

// The values of Options.UMI that are not the name of a tag.
const (
	UMIFromName = "name"
	NoUMI       = "none"
)

func validUMISource(source string) bool {
	return source == "" || source == UMIFromName || source == NoUMI || len(source) == 2 && bamtag.IsName(source[0], source[1])
}

// appendUMI appends the UMI of a read or pair, in one spelling. Mates that each have their own make a dual one.
func appendUMI(b []byte, source string, read, mate *seqio.Read) ([]byte, error) {
	if read.Mate == 2 && mate != nil {
		read, mate = mate, read
	}
	start := len(b)
	first, err := findUMI(source, read)
	b = append(b, first...)
	if err == nil && mate != nil {
		var second []byte
		second, err = findUMI(source, mate)
		if len(second) > 0 && !bytes.Equal(first, second) {
			if len(first) > 0 {
				b = append(b, '-')
			}
			b = append(b, second...)
		}
	}
	for i, letter := range b[start:] {
		switch {
		case letter == '+':
			b[start+i] = '-'
		case 'a' <= letter && letter <= 'z':
			b[start+i] -= 'a' - 'A'
		}
	}
	return b, err
}

func findUMI(source string, read *seqio.Read) ([]byte, error) {
	switch source {
	case NoUMI:
		return nil, nil
	case UMIFromName:
		return umiInName(read.Name, true), nil
	case "":
		umi, err := umiInTag("RX", read)
		if len(umi) == 0 {
			umi = umiInName(read.Name, false)
		}
		return umi, err
	}
	return umiInTag(source, read)
}

// umiInTag looks in the comment even if that is not copied: the molecules are no fewer for that.
func umiInTag(name string, read *seqio.Read) ([]byte, error) {
	if tag := bamtag.Find(read.Tags, name); tag != nil {
		if tag[2] != 'Z' {
			return nil, fmt.Errorf("its tag %s has type %c, but a UMI must be text (Z)", name, tag[2])
		}
		return bamtag.Text(tag), nil
	}
	for field := range bytes.FieldsSeq(read.Comment) {
		if len(field) >= len("RX:Z:") && string(field[:2]) == name && string(field[2:5]) == ":Z:" {
			return field[5:], nil
		}
	}
	return nil, nil
}
