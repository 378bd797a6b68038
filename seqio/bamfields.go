package seqio

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
)

// basePairs spells the two bases in a byte of a BAM sequence. complementPairs
// spells their complements.
var basePairs, complementPairs = spellPairs("NACNGNNNTNNNNNNN"), spellPairs("NTGNCNNNANNNNNNN")

func spellPairs(letters string) (pairs [256]uint16) {
	for b := range pairs {
		pairs[b] = uint16(letters[b>>4]) | uint16(letters[b&15])<<8
	}
	return pairs
}

// decodeBAM sets the fields of read as they were before any alignment. It spells
// the bases in room, which must have space for an even number of them.
func (c *chunk) decodeBAM(r *record, read *Read, room []byte) (err error) {
	reverse := r.flags&flagReverse != 0
	pairs := &basePairs
	if reverse {
		pairs = &complementPairs
	}
	for i, b := range r.seq.in(c.data) {
		binary.LittleEndian.PutUint16(room[2*i:], pairs[b])
	}
	read.Seq = room[:r.qual.len():r.qual.len()]
	if read.Qual, err = spellQualities(r.qual.in(c.data)); err != nil {
		return err
	}
	if reverse {
		slices.Reverse(read.Seq)
		slices.Reverse(read.Qual)
	}
	read.FailedQC = r.flags&flagFailedQC != 0
	read.Tags, err = checkTags(r.tags.in(c.data), c.file.hasReferences)
	return err
}

// spellQualities turns BAM's qualities into Phred+33, in place.
func spellQualities(qual []byte) ([]byte, error) {
	const missing, highest, eachByte = 0xff, '~' - '!', 0x0101010101010101
	if len(qual) == 0 || qual[0] == missing {
		return nil, nil
	}
	rest := qual
	for ; len(rest) >= 8; rest = rest[8:] {
		word := binary.LittleEndian.Uint64(rest)
		if (word|(word+(0x7f-highest)*eachByte))&(0x80*eachByte) != 0 {
			break
		}
		binary.LittleEndian.PutUint64(rest, word+'!'*eachByte)
	}
	for i, q := range rest {
		if q > highest {
			return nil, fmt.Errorf("it has a quality of %d, and SAM allows at most %d", q, highest)
		}
		rest[i] += '!'
	}
	return qual, nil
}

var errBadTags = errors.New("its tags are malformed: the file is corrupt")

// checkTags makes sure that tags can be walked. It may drop, in place, those
// that describe an earlier alignment.
func checkTags(tags []byte, dropAlignment bool) ([]byte, error) {
	kept := 0
	for rest := tags; len(rest) > 0; {
		size := tagSize(rest)
		if size == 0 || size > len(rest) || !isLetter(rest[0]) || !isLetter(rest[1]) && !isDigit(rest[1]) {
			return nil, errBadTags
		}
		if !dropAlignment {
			kept += size
		} else if !describesAlignment(rest[:2]) {
			kept += copy(tags[kept:], rest[:size])
		}
		rest = rest[size:]
	}
	return tags[:kept:kept], nil
}

func describesAlignment(tag []byte) bool {
	switch string(tag) {
	case "AM", "AS", "CC", "CG", "CP", "H0", "H1", "H2", "HI", "IH", "MC", "MD", "MQ", "NH", "NM", "SA", "SM",
		"UQ", "XA", "XS", "ZR", "ms":
		return true
	}
	return false
}

// numberSizes has the size of each numeric type of tag.
var numberSizes = [256]uint8{'c': 1, 'C': 1, 's': 2, 'S': 2, 'i': 4, 'I': 4, 'f': 4}

// tagSize returns the stated size of the tag that tags starts with, or 0 if it has none.
func tagSize(tags []byte) int {
	const value, firstElement = 3, 8
	if len(tags) <= value {
		return 0
	}
	switch kind := tags[2]; {
	case numberSizes[kind] > 0:
		return value + int(numberSizes[kind])
	case kind == 'A':
		return value + 1
	case kind == 'Z' || kind == 'H':
		if n := bytes.IndexByte(tags[value:], 0); n >= 0 {
			return value + n + 1
		}
	case kind == 'B' && len(tags) >= firstElement && numberSizes[tags[value]] > 0:
		return firstElement + int(numberSizes[tags[value]])*int(binary.LittleEndian.Uint32(tags[value+1:]))
	}
	return 0
}

func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
