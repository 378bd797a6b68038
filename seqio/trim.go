package seqio

import (
	"bytes"
	"errors"

	"github.com/fmalign/fmalign/internal/bamtag"
)

var errTrimmedModifications = errors.New("trimming would shift its base modifications (MM)")

// trimRead cuts the ends off a read and, in place, off the tags that have a letter for each base.
func (o *Options) trimRead(read *Read) error {
	if o.hasModifications(read) {
		return errTrimmedModifications
	}
	if len(read.Tags) > 0 {
		read.Tags = o.trimTags(read.Tags, len(read.Seq))
	}
	if len(read.Comment) > len(read.Seq) {
		read.Comment = o.trimComment(read.Comment, len(read.Seq))
	}
	read.Seq, read.Qual = o.trim(read.Seq), o.trim(read.Qual)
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

func (o *Options) trimTags(tags []byte, bases int) []byte {
	kept := tags[:0]
	for tag := range bamtag.All(tags) {
		if value := bamtag.Text(tag); value != nil && len(value) == bases && bamtag.FollowsBases(tag[:2], value, bases) {
			kept = append(append(append(kept, tag[:3]...), o.trim(value)...), 0)
		} else {
			kept = append(kept, tag...)
		}
	}
	return kept
}

func (o *Options) trimComment(comment []byte, bases int) []byte {
	const prefix = len("OQ:Z:")
	kept := comment[:0]
	for field := range bytes.SplitAfterSeq(comment, []byte{'\t'}) {
		text := bytes.TrimSuffix(field, []byte{'\t'})
		if len(text) == prefix+bases && string(text[2:prefix]) == ":Z:" && bamtag.FollowsBases(text[:2], text[prefix:], bases) {
			kept = append(append(kept, text[:prefix]...), o.trim(text[prefix:])...)
			field = field[len(text):]
		}
		kept = append(kept, field...)
	}
	return kept
}

func (o *Options) trim(field []byte) []byte {
	field = field[min(o.Trim5, len(field)):]
	return field[:max(len(field)-o.Trim3, 0)]
}
