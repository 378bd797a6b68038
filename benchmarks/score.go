package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	hts "github.com/biogo/hts/sam"
)

const (
	// tolerance is how far from its origin a read may start, clips counted, and still be right.
	tolerance     = 20
	confidentMapQ = 20
	ancientMapQ   = 25
	clipPenalty   = 5
	// noMapQ is SAM's value for a mapping quality that is not known.
	noMapQ = 255
)

var (
	// dwgsim's names give the contig, then each mate's start, strand and whether it is foreign, then the first mate's errors and SNPs.
	originPattern = regexp.MustCompile(`^(.+)_(\d+)_(\d+)_[01]_[01]_([01])_([01])_\d+:(\d+)`)
	leadingClip   = regexp.MustCompile(`^(?:(\d+)H)?(?:(\d+)S)?`)
)

// A score counts the primary records of a SAM file, but for hits, which counts every mapped record.
type score struct {
	reads, mapped, hits int
	// foreign reads are mapped, though they are random sequence.
	foreign int
	// withBound reads are mapped and have a ZB tag; the score of proved ones, less their clips, reaches it.
	withBound, proved int
	// byMapQ counts the mapped reads whose origin is known.
	byMapQ [noMapQ + 1]tally
	// kept counts the right reads that pass ancientMapQ, by whether they have the other allele of a SNP.
	kept [2]int
}

type tally struct{ reads, wrong int }

// between adds up the mapping qualities from low to high, both included.
func (s *score) between(low, high int) (sum tally) {
	for _, t := range s.byMapQ[low : high+1] {
		sum.reads, sum.wrong = sum.reads+t.reads, sum.wrong+t.wrong
	}
	return sum
}

// A record holds the fields of a SAM line that scoring and comparing need. The line is not
// decoded by a library, since a peer's slip in another field must not stop a race.
type record struct {
	name, contig, cigar string
	flags               hts.Flags
	start, mapQ         int // start is 1-based and counts a leading clip
	clips               int
	tags                []string
}

func parseRecord(line string) (record, error) {
	fields := strings.Split(line, "\t")
	if len(fields) < 11 {
		return record{}, fmt.Errorf("not a SAM record: %.60q", line)
	}
	flags, badFlags := strconv.ParseUint(fields[1], 10, 16)
	position, badPosition := strconv.Atoi(fields[3])
	mapQ, badMapQ := strconv.ParseUint(fields[4], 10, 8)
	if err := errors.Join(badFlags, badPosition, badMapQ); err != nil {
		return record{}, fmt.Errorf("record %s: %w", fields[0], err)
	}
	clips := leadingClip.FindStringSubmatch(fields[5])
	start := position - number(clips[1]) - number(clips[2])
	return record{fields[0], fields[2], fields[5], hts.Flags(flags), start, int(mapQ), strings.Count(fields[5], "S"), fields[11:]}, nil
}

// number is the value of text already known to be a number, or 0 for none.
func number(text string) int {
	n, _ := strconv.Atoi(text)
	return n
}

func (r record) isPrimary() bool { return r.flags&(hts.Secondary|hts.Supplementary) == 0 }

// mate is 1 for the second read of a pair, and else 0.
func (r record) mate() int {
	if r.flags&hts.Read2 != 0 {
		return 1
	}
	return 0
}

func (r record) intTag(name string) (value int, found bool) {
	for _, tag := range r.tags {
		if text, found := strings.CutPrefix(tag, name+":i:"); found {
			return number(text), true
		}
	}
	return 0, false
}

// eachRecord visits the records of a SAM file, each with its line, until visit returns false.
func eachRecord(path string, visit func(r record, line string) bool) error {
	return open(path, func(file io.Reader) error {
		lines := bufio.NewScanner(file)
		lines.Buffer(make([]byte, 1<<20), 1<<26)
		for lines.Scan() {
			line := lines.Text()
			if strings.HasPrefix(line, "@") {
				continue
			}
			if r, err := parseRecord(line); err != nil || !visit(r, line) {
				return err
			}
		}
		return lines.Err()
	})
}

func scoreSAM(path string) (s score, err error) {
	var lastPrimary record
	err = eachRecord(path, func(r record, _ string) bool {
		// bowtie does not flag a read's further hits.
		if r.name == lastPrimary.name && r.flags&hts.Read2 == lastPrimary.flags&hts.Read2 {
			r.flags |= hts.Secondary
		}
		s.add(r)
		if r.isPrimary() {
			lastPrimary = r
		}
		return true
	})
	return s, err
}

func (s *score) add(r record) {
	mapped := r.flags&hts.Unmapped == 0
	if mapped {
		s.hits++
	}
	if !r.isPrimary() {
		return
	}
	s.reads++
	if !mapped {
		return
	}
	s.mapped++
	if bound, found := r.intTag("ZB"); found {
		s.withBound++
		if points, found := r.intTag("AS"); found && points-clipPenalty*r.clips >= bound {
			s.proved++
		}
	}
	if origin := originPattern.FindStringSubmatch(r.name); origin != nil {
		s.addPlacement(r, origin)
	}
}

func (s *score) addPlacement(r record, origin []string) {
	mate := r.mate()
	foreign, distance := origin[4+mate] == "1", r.start-number(origin[2+mate])
	s.byMapQ[r.mapQ].reads++
	if foreign {
		s.foreign++
	}
	if foreign || r.contig != origin[1] || max(distance, -distance) > tolerance {
		s.byMapQ[r.mapQ].wrong++
	} else if r.mapQ >= ancientMapQ {
		s.kept[min(number(origin[6]), 1)]++
	}
}
