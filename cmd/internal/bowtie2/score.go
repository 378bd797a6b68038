package bowtie2

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/cmd/internal/mismatch"
	"github.com/fmalign/fmalign/seqio"
)

// A Function gives a number for each length of read.
type Function struct {
	kind                  byte
	constant, coefficient float64
}

// ParseFunction reads one as "L,-0.6,-0.6": constant, linear, square root or logarithm (C, L, S, G), then two terms.
func ParseFunction(text string) (f Function, err error) {
	parts := append(strings.Split(strings.ToUpper(text), ","), "0")
	if len(parts) == 3 || len(parts) == 4 {
		var other error
		f.constant, err = strconv.ParseFloat(parts[1], 64)
		f.coefficient, other = strconv.ParseFloat(parts[2], 64)
		if err == nil && other == nil && slices.Contains([]string{"C", "L", "S", "G"}, parts[0]) {
			f.kind = parts[0][0]
			return f, nil
		}
	}
	return f, errors.New("want C, L, S or G and two numbers, as in L,-0.6,-0.6")
}

func (f Function) at(length int) int {
	x := float64(max(length, 1))
	switch f.kind {
	case 'C':
		x = 0
	case 'S':
		x = math.Sqrt(x)
	case 'G':
		x = math.Log(x)
	}
	return int(f.constant + float64(f.coefficient*x))
}

// A Gap costs Open, and Extend for each base.
type Gap struct{ Open, Extend int }

// Scoring is bowtie2's.
type Scoring struct {
	// Match counts only in the local mode. A mismatch costs from LeastMismatch to Mismatch, by its quality.
	Match, Mismatch, LeastMismatch, Unknown int
	IgnoreQualities                         bool
	Deletion, Insertion                     Gap
}

// score returns an alignment's score, and how many of its mismatches have an N.
func (s *Scoring) score(a *align.Alignment, read *seqio.Read) (score, unknown int) {
	const bestQuality = 40
	for _, op := range a.Cigar {
		switch op.Type() {
		case hts.CigarMatch:
			score += s.Match * op.Len()
		case hts.CigarDeletion:
			score -= s.Deletion.Open + s.Deletion.Extend*op.Len()
		case hts.CigarInsertion:
			score -= s.Insertion.Open + s.Insertion.Extend*op.Len()
		}
	}
	for cycle, letter := range mismatch.Of(a, len(read.Seq)) {
		score -= s.Match
		switch {
		case read.Seq[cycle] == 'N' || !strings.ContainsRune("ACGTU", rune(letter)):
			score, unknown = score-s.Unknown, unknown+1
		case s.IgnoreQualities || len(read.Qual) == 0:
			score -= s.Mismatch
		default:
			score -= s.LeastMismatch + (s.Mismatch-s.LeastMismatch)*min(int(read.Qual[cycle]-'!'), bestQuality)/bestQuality
		}
	}
	return score, unknown
}
