package seqio

import (
	"bytes"
	"errors"

	"github.com/fmalign/fmalign/internal/bamtag"
)

var errTrimmedModifications = errors.New("trimming would shift its base modifications (MM)")

// A cut is how many bases a read loses at each side.
type cut struct{ start, end int }

func (o *Options) cutOf(length int) cut {
	c := cut{o.Trim5, o.Trim3}
	switch excess := length - c.start - c.end - o.TrimTo; {
	case o.TrimTo == 0 || excess <= 0:
	case o.TrimToAtStart:
		c.start += excess
	default:
		c.end += excess
	}
	return c
}

// trimRead cuts the ends off a read and, in place, off the tags that have a letter for each base.
func (o *Options) trimRead(read *Read) error {
	if o.hasModifications(read) {
		return errTrimmedModifications
	}
	c := o.cutOf(len(read.Seq))
	if len(read.Tags) > 0 {
		read.Tags = c.trimTags(read.Tags, len(read.Seq))
	}
	if len(read.Comment) > len(read.Seq) {
		read.Comment = c.trimComment(read.Comment, len(read.Seq))
	}
	read.Seq, read.Qual = c.trim(read.Seq), c.trim(read.Qual)
	return nil
}

func (o *Options) hasModifications(read *Read) bool {
	if bamtag.Find(read.Tags, "MM") != nil || bamtag.Find(read.Tags, "Mm") != nil {
		return true
	}
	if !o.CommentTags {
		return false
	}
	for field := range bytes.SplitSeq(read.Comment, []byte{'\t'}) {
		if bytes.HasPrefix(field, []byte("MM:Z:")) || bytes.HasPrefix(field, []byte("Mm:Z:")) {
			return true
		}
	}
	return false
}

func (c cut) trimTags(tags []byte, bases int) []byte {
	kept := tags[:0]
	for tag := range bamtag.All(tags) {
		if value := bamtag.Text(tag); value != nil && len(value) == bases && bamtag.FollowsBases(tag[:2], value, bases) {
			kept = append(append(append(kept, tag[:3]...), c.trim(value)...), 0)
		} else {
			kept = append(kept, tag...)
		}
	}
	return kept
}

func (c cut) trimComment(comment []byte, bases int) []byte {
	const prefix = len("OQ:Z:")
	kept := comment[:0]
	for field := range bytes.SplitAfterSeq(comment, []byte{'\t'}) {
		text := bytes.TrimSuffix(field, []byte{'\t'})
		if len(text) == prefix+bases && string(text[2:prefix]) == ":Z:" && bamtag.FollowsBases(text[:2], text[prefix:], bases) {
			kept = append(append(kept, text[:prefix]...), c.trim(text[prefix:])...)
			field = field[len(text):]
		}
		kept = append(kept, field...)
	}
	return kept
}

func (c cut) trim(field []byte) []byte {
	field = field[min(c.start, len(field)):]
	return field[:max(len(field)-c.end, 0)]
}
