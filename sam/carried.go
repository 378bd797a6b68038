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
	dialect       Dialect
	copyComment   bool
	dropReadGroup bool
	// Users may have their own XA and XG, so these go only where the read has new ones.
	dropAlternatives, dropConversion bool
	dropDifferences                  bool

	tags    []byte    // in format
	names   []tagName // of tags
	perBase []perBaseTag
	// ionTorrent says that the read is from that instrument, which has its own use for ZB and ZG.
	ionTorrent bool
	bases      int    // of the read
	remark     []byte // the value of CO
	parsed     []byte // the fields of a comment, as binary tags
}

// A perBaseTag says where, in a carrier's tags, a value lies that is turned and clipped with SEQ.
type perBaseTag struct {
	name       [2]byte
	start, end int
}

var errDamagedTags = errors.New("its tags are damaged")

// gather returns the tags of read, which are valid until the next call.
func (c *carrier) gather(read *seqio.Read) ([]byte, error) {
	c.tags, c.names, c.perBase, c.remark = c.tags[:0], c.names[:0], c.perBase[:0], c.remark[:0]
	if !bamtag.WellFormed(read.Tags) {
		return nil, errDamagedTags
	}
	c.bases, c.ionTorrent = len(read.Seq), bamtag.FromIonTorrent(read.Tags)
	for tag := range bamtag.All(read.Tags) {
		c.add(tag)
	}
	if c.copyComment {
		c.addComment(read.Comment)
	}
	if len(c.remark) > 0 {
		c.tags = c.format.endString(bamtag.AppendPrintable(c.format.beginString(c.tags, tagCO), c.remark))
	}
	return c.tags, nil
}

// addComment takes the tags of a comment together, since some show that others are left from an alignment.
func (c *carrier) addComment(comment []byte) {
	c.parsed = c.parsed[:0]
	for field := range bytes.SplitSeq(comment, []byte{'\t'}) {
		more, isTag := parseTag(c.parsed, field)
		switch {
		case !isTag:
			c.addRemark(field)
		case string(field[:5]) == "CO:Z:":
			c.addRemark(field[5:])
		case c.isTaken(field) && !nameOf(field).isDerived() && !bamtag.OfAlignment(more[len(c.parsed):]):
			c.addRemark(field)
		default:
			c.parsed = more
		}
	}
	c.ionTorrent = c.ionTorrent || bamtag.FromIonTorrent(c.parsed)
	for tag := range bamtag.All(bamtag.DropAlignment(c.parsed, false)) {
		c.add(tag)
	}
}

// isTaken says that a field of the comment cannot be a tag, because of its name.
func (c *carrier) isTaken(field []byte) bool {
	name := nameOf(field)
	return name == tagCO || slices.Contains(c.names, name) || bamtag.Find(c.parsed, string(field[:2])) != nil
}

// appendTo appends the gathered tags as they lie on one record of the read.
func (c *carrier) appendTo(b []byte, r *record) []byte {
	done := 0
	for i := range c.perBase {
		tag := &c.perBase[i]
		value := c.tags[tag.start:tag.end]
		if 0 < len(r.seq) && len(r.seq) < c.bases && len(value) == c.bases {
			value = value[r.clippedFront:][:len(r.seq)]
		}
		b = append(append(b, c.tags[done:tag.start]...), value...)
		if r.reversed() {
			bamtag.Flip(tag.name[:], b[len(b)-len(value):])
		}
		done = tag.end
	}
	return append(b, c.tags[done:]...)
}

// hasModifications says whether the last read has base modifications, whose places count from the start of the whole read.
func (c *carrier) hasModifications() bool {
	return slices.Contains(c.names, 'M'|'M'<<8) || slices.Contains(c.names, 'M'|'m'<<8)
}

// add takes a binary tag, unless its name is needed or taken.
func (c *carrier) add(tag []byte) {
	switch name := nameOf(tag); {
	case c.ionTorrent && (name == tagZB || name == tagZG) && !slices.Contains(c.names, name):
		c.keep(tag)
	case name.isDerived() || name.isOwnedBy(c.dialect) || name == tagRG && c.dropReadGroup || name == tagCs && c.dropDifferences:
	case tag[2] == 'Z' && (name == tagXA && c.dropAlternatives || name == tagXG && c.dropConversion):
	case name == tagCO:
		c.addRemark(bamtag.Text(tag))
	case !slices.Contains(c.names, name):
		c.keep(tag)
	}
}

func (c *carrier) keep(tag []byte) {
	c.names = append(c.names, nameOf(tag))
	var end int
	if c.format == textTags {
		c.tags = bamtag.AppendText(c.tags, tag)
		end = len(c.tags)
	} else {
		c.tags = append(c.tags, tag...)
		end = len(c.tags) - 1
	}
	if value := bamtag.Text(tag); len(value) > 0 && bamtag.FollowsBases(tag[:2], value, c.bases) {
		c.perBase = append(c.perBase, perBaseTag{[2]byte(tag), end - len(value), end})
	}
}

func (c *carrier) addRemark(text []byte) {
	if len(c.remark) > 0 && len(text) > 0 {
		c.remark = append(c.remark, ' ')
	}
	c.remark = append(c.remark, text...)
}
