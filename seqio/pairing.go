package seqio

import (
	"bytes"
	"errors"
	"fmt"

	hts "github.com/biogo/hts/sam"
)

// An identity is what a record says about which read it is.
type identity struct {
	name []byte // without /1 or /2
	mate uint8  // 1 or 2 by that suffix or by BAM flags, or 0
}

func identify(name []byte, flags hts.Flags) identity {
	id := identity{name, flaggedMate(flags)}
	if stem, separator, digit := cutSuffix(name); separator == '/' && (digit == '1' || digit == '2') {
		id.name = stem
		if id.mate == 0 {
			id.mate = digit - '0'
		}
	}
	return id
}

func flaggedMate(flags hts.Flags) uint8 {
	switch flags & (hts.Paired | hts.Read1 | hts.Read2) {
	case hts.Paired | hts.Read1:
		return 1
	case hts.Paired | hts.Read2:
		return 2
	}
	return 0
}

func cutSuffix(name []byte) (stem []byte, separator, digit byte) {
	n := len(name) - 2
	if n < 1 {
		return name, 0, 0
	}
	return name[:n:n], name[n], name[n+1]
}

func (c *chunk) identity(i int) identity { return identify(c.name(i), c.records[i].flags) }

// sharedName returns the name of the pair, if a and b are mates.
func sharedName(a, b identity) ([]byte, bool) {
	if a.mate != 0 && a.mate == b.mate {
		return nil, false
	}
	if bytes.Equal(a.name, b.name) {
		return a.name, true
	}
	// In "S.1/1" the .1 counts reads, not mates.
	stem, _, digit := cutSuffix(a.name)
	return stem, a.mate == 0 && b.mate == 0 && digit == '1' && numberedAlike(a.name, b.name, '2')
}

// numberedAlike reports whether b is a with its ".N" or "_N" changed to digit.
func numberedAlike(a, b []byte, digit byte) bool {
	_, separator, _ := cutSuffix(a)
	last := len(a) - 1
	return (separator == '.' || separator == '_') && len(b) == len(a) && b[last] == digit && bytes.Equal(a[:last], b[:last])
}

// pairsAt reports whether records i and i+1 of one file are mates, given that
// record i is not the mate of the one before. It looks no further than i+2.
func (c *chunk) pairsAt(i int, options *Options) bool {
	if i+1 >= len(c.records) {
		return false
	}
	first, second := flaggedMate(c.records[i].flags), flaggedMate(c.records[i+1].flags)
	flagged := first != 0 || second != 0
	if flagged && first+second != 3 || !flagged && !options.Interleaved {
		return false
	}
	if options.IgnoreNames {
		return true
	}
	a, b := c.identity(i), c.identity(i+1)
	name, ok := sharedName(a, b)
	if !ok || len(name) == len(a.name) || i+2 == len(c.records) {
		return ok
	}
	// S.1 and S.2 count reads, not mates, when S.2 or S.3 comes next.
	next := c.identity(i + 2).name
	return !numberedAlike(b.name, next, '2') && !numberedAlike(b.name, next, '3')
}

// lastPairBoundary returns the last place to end c that is sure to split no pair,
// whatever records follow.
func (c *chunk) lastPairBoundary(options *Options) int {
	// Whether the last two records start a pair is not known yet.
	undecided := len(c.records) - 2
	start := undecided
	for start > 0 && c.pairsAt(start-1, options) {
		start--
	}
	// No pair lies across start, and only pairs start between it and undecided.
	return undecided + (undecided-start)%2
}

// join makes a pair of two reads, whose Mate fields hold what their records said.
// It reports whether their names agree.
func join(first, second *Read) bool {
	name, ok := sharedName(identity{first.Name, first.Mate}, identity{second.Name, second.Mate})
	if !ok {
		name = first.Name
	}
	first.Name, second.Name = name, name
	first.Mate, second.Mate = 1, 2
	return ok
}

var (
	errMateNotNext = errors.New("it is flagged as paired, but its mate is not next to it; group mates with samtools collate")
	errMateMissing = fmt.Errorf("%w, or give the file as interleaved to take such reads singly", errMateNotNext)
	errSorted      = errors.New("its mate is not next to it, since the file is sorted by coordinate; group mates with samtools collate")
	errOddRead     = errors.New("it is the last of an odd number of reads, so order alone cannot pair them")
)

// checkSingle decides whether record i, which has no mate beside it, may stand alone.
func (c *chunk) checkSingle(i int, options *Options) error {
	flagged := flaggedMate(c.records[i].flags) != 0
	switch {
	case flagged && c.file.sorted:
		return c.fault(i, errSorted)
	case flagged && !options.Interleaved && c.file.hasReferences: // it may be sorted without saying so
		return c.fault(i, errMateNotNext)
	case flagged && !options.Interleaved:
		return c.fault(i, errMateMissing)
	case options.Interleaved && options.IgnoreNames && c.file.format != BAM:
		return c.fault(i, errOddRead)
	}
	return nil
}

// errNotMates is about record i of two files.
func errNotMates(a, b *chunk, i int) error {
	cause := "their names differ, so the files are out of step or do not belong together"
	if x, y := a.identity(i), b.identity(i); bytes.Equal(x.name, y.name) {
		cause = fmt.Sprintf("both are mate %d", x.mate)
	}
	return fmt.Errorf("%s and %s are not mates: %s; --ignore-names pairs reads by order alone", a.place(i), b.place(i), cause)
}
