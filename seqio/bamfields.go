package seqio

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/fmalign/fmalign/internal/bamtag"

	hts "github.com/biogo/hts/sam"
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
	reverse := r.flags&hts.Reverse != 0
	pairs := &basePairs
	if reverse {
		pairs = &complementPairs
	}
	for i, b := range r.seq.in(c.data) {
		binary.LittleEndian.PutUint16(room[2*i:], pairs[b])
	}
	read.Seq = room[:r.qual.len():r.qual.len()]
	read.Qual, err = spellQualities(r.qual.in(c.data))
	if err != nil {
		return err
	}
	if reverse {
		slices.Reverse(read.Seq)
		slices.Reverse(read.Qual)
	}
	read.FailedQC = r.flags&hts.QCFail != 0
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
		size := bamtag.Size(rest)
		if size == 0 {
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
		"UQ", "XA", "XG", "XS", "ZR", "ms":
		return true
	}
	return false
}
