package main

import (
	"errors"
	"fmt"
	"iter"
	"slices"

	hts "github.com/biogo/hts/sam"
)

// A difference is a way in which a read's records differ. The gravest comes first.
type difference int

const (
	inMapping difference = iota
	inPlace
	inCIGAR
	inMapQ
	inOther
)

var differenceNames = [...]string{inMapping: "mapped or not", inPlace: "place", inCIGAR: "CIGAR", inMapQ: "MAPQ", inOther: "only tags or other"}

const namesKept = 3

// differences counts the reads of two SAM files, each mate by itself and under its gravest difference.
type differences struct {
	reads  int
	byKind [len(differenceNames)]differing
}

type differing struct {
	reads int
	first []string
}

// A template is the lines of a read, or of each mate of a pair.
type template struct {
	name  string
	mates [2]readLines
}

type readLines struct {
	all     []string
	primary record
}

// compareSAM compares the records of two files that have the same reads in the same order.
func compareSAM(ours, theirs string) (d differences, err error) {
	nextOfTheirs, stop := iter.Pull2(templatesOf(theirs))
	defer stop()
	for a, ourErr := range templatesOf(ours) {
		b, theirErr, _ := nextOfTheirs()
		if err := errors.Join(ourErr, theirErr); err != nil {
			return d, err
		}
		if a.name != b.name {
			return d, fmt.Errorf("%s has read %q where %s has %q", ours, a.name, theirs, b.name)
		}
		d.add(a, b)
	}
	b, err, more := nextOfTheirs()
	if more && err == nil {
		err = fmt.Errorf("%s ends before read %q of %s", ours, b.name, theirs)
	}
	return d, err
}

func (d *differences) add(a, b template) {
	for mate, ours := range a.mates {
		theirs := b.mates[mate]
		if len(ours.all)+len(theirs.all) > 0 {
			d.reads++
		}
		if slices.Equal(ours.all, theirs.all) {
			continue
		}
		found, name := &d.byKind[gravest(ours.primary, theirs.primary)], a.name
		if (ours.primary.flags|theirs.primary.flags)&hts.Paired != 0 {
			name += fmt.Sprint("/", mate+1)
		}
		found.reads++
		if len(found.first) < namesKept {
			found.first = append(found.first, name)
		}
	}
}

// gravest classifies a read whose lines differ by its primary records.
func gravest(a, b record) difference {
	switch changed := a.flags ^ b.flags; {
	case changed&hts.Unmapped != 0:
		return inMapping
	case a.flags&hts.Unmapped != 0: // its place is only its mate's
		return inOther
	case a.contig != b.contig, a.start != b.start, changed&hts.Reverse != 0:
		return inPlace
	case a.cigar != b.cigar:
		return inCIGAR
	case a.mapQ != b.mapQ:
		return inMapQ
	}
	return inOther
}

// templatesOf groups the neighbouring records of a SAM file by name. An error ends it.
func templatesOf(path string) iter.Seq2[template, error] {
	return func(yield func(template, error) bool) {
		var current template
		wanted := true
		err := eachRecord(path, func(r record, line string) bool {
			if r.name != current.name {
				wanted = current.name == "" || yield(current, nil)
				current = template{name: r.name}
			}
			lines := &current.mates[r.mate()]
			lines.all = append(lines.all, line)
			if r.isPrimary() {
				lines.primary = r
			}
			return wanted
		})
		if wanted && (err != nil || current.name != "") {
			yield(current, err)
		}
	}
}
