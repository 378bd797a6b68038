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
	read.Tags, err = restoreTags(r.tags.in(c.data), len(read.Seq), c.file.hasReferences, reverse)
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

// restoreTags makes a record's tags, in place, what they were before any alignment.
func restoreTags(tags []byte, bases int, aligned, reverse bool) ([]byte, error) {
	if !bamtag.WellFormed(tags) {
		return nil, errBadTags
	}
	tags = slices.Clip(bamtag.DropAlignment(tags, aligned))
	if reverse {
		for tag := range bamtag.All(tags) {
			if value := bamtag.Text(tag); bamtag.FollowsBases(tag[:2], value, bases) {
				bamtag.Flip(tag[:2], value)
			}
		}
	}
	return tags, nil
}
