package sam

import (
	"bytes"
	"errors"
	"slices"

	"github.com/fmalign/fmalign/internal/bamtag"
	"github.com/fmalign/fmalign/seqio"
)

// A carrier gathers the tags that a read brings with it, from unaligned BAM
// or from its comment. It keeps no name twice.
type carrier struct {
	format        tagFormat
	copyComment   bool
	dropReadGroup bool
	// Users may have their own XA and XG, so these go only where the read has new ones.
	dropAlternatives, dropConversion bool

	tags   []byte    // in format
	names  []tagName // of tags
	remark []byte    // the value of CO
	parsed []byte    // one field of a comment, as a binary tag
}

var errDamagedTags = errors.New("its tags are damaged")

// gather returns the tags of read, which are valid until the next call.
func (c *carrier) gather(read *seqio.Read) ([]byte, error) {
	c.tags, c.names, c.remark = c.tags[:0], c.names[:0], c.remark[:0]
	for rest := read.Tags; len(rest) > 0; {
		size := bamtag.Size(rest)
		if size == 0 {
			return nil, errDamagedTags
		}
		c.add(rest[:size])
		rest = rest[size:]
	}
	if c.copyComment {
		for field := range bytes.SplitSeq(read.Comment, []byte{'\t'}) {
			var isTag bool
			c.parsed, isTag = parseTag(c.parsed[:0], field)
			if !isTag || !c.add(c.parsed) {
				c.addRemark(field)
			}
		}
	}
	if len(c.remark) > 0 {
		c.tags = c.format.endString(appendPrintable(c.format.beginString(c.tags, tagCO), c.remark))
	}
	return c.tags, nil
}

// hasModifications says whether the last read has base modifications, whose places count from the start of the whole read.
func (c *carrier) hasModifications() bool {
	return slices.Contains(c.names, 'M'|'M'<<8) || slices.Contains(c.names, 'M'|'m'<<8)
}

// add takes a binary tag, and returns false if its name is already taken.
func (c *carrier) add(tag []byte) bool {
	switch name := nameOf(tag); {
	case name.isDerived() || name == tagRG && c.dropReadGroup:
	case tag[2] == 'Z' && (name == tagXA && c.dropAlternatives || name == tagXG && c.dropConversion):
	case name == tagCO && tag[2] == 'Z':
		c.addRemark(tag[3 : len(tag)-1])
	case name == tagCO || slices.Contains(c.names, name):
		return false
	case c.format == textTags:
		c.names, c.tags = append(c.names, name), appendTagAsText(c.tags, tag)
	default:
		c.names, c.tags = append(c.names, name), append(c.tags, tag...)
	}
	return true
}

func (c *carrier) addRemark(text []byte) {
	if len(c.remark) > 0 && len(text) > 0 {
		c.remark = append(c.remark, ' ')
	}
	c.remark = append(c.remark, text...)
}
