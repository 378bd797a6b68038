package align

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	hts "github.com/biogo/hts/sam"
)

// An InsertModel describes the lengths of a library's fragments. The zero value
// is no model: every pair of up to 1000 bases is then equally proper.
type InsertModel struct {
	Mean, SD float64
	// Max and Min bound a proper pair.
	Max, Min int
}

const (
	// leastSD keeps a library of amplicons from making a small indel look discordant.
	leastSD          = 10
	defaultMaxInsert = 1000
	longestInsert    = 1 << 30
)

// ParseInsertModel reads "MEAN,SD[,MAX[,MIN]]" or "none". The bounds default to
// four standard deviations from the mean, and SD is raised to at least 10.
func ParseInsertModel(text string) (InsertModel, error) {
	if text == "none" {
		return InsertModel{}, nil
	}
	fields := strings.Split(text, ",")
	var values [4]float64
	for i, field := range fields {
		value, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil || len(fields) < 2 || i >= len(values) || !(value >= 0 && value <= longestInsert/8) {
			return InsertModel{}, fmt.Errorf("an insert model is MEAN,SD[,MAX[,MIN]] or none, not %q", text)
		}
		values[i] = value
	}
	model := modelAround(values[0], values[1])
	if len(fields) > 2 {
		model.Max = int(values[2])
	}
	if len(fields) > 3 {
		model.Min = int(values[3])
	}
	return model, model.validate()
}

func modelAround(mean, sd float64) InsertModel {
	sd = max(sd, leastSD)
	reach := float64(4 * sd)
	return InsertModel{Mean: mean, SD: sd, Max: int(math.Round(mean + reach)), Min: max(1, int(math.Round(mean-reach)))}
}

// String returns what [ParseInsertModel] reads.
func (m InsertModel) String() string {
	if m == (InsertModel{}) {
		return "none"
	}
	return fmt.Sprintf("%s,%s,%d,%d", strconv.FormatFloat(m.Mean, 'f', -1, 64), strconv.FormatFloat(m.SD, 'f', -1, 64), m.Max, m.Min)
}

func (m InsertModel) validate() error {
	switch {
	case m == InsertModel{}:
		return nil
	case !(m.Mean > 0 && m.Mean <= longestInsert && m.SD >= 0 && m.SD <= longestInsert):
		return errors.New("an insert model needs a positive mean and a standard deviation")
	case m.Min < 0 || m.Max < max(m.Min, 1) || m.Max > longestInsert:
		return fmt.Errorf("an insert model's longest pair, %d, must be positive and not below its shortest, %d", m.Max, m.Min)
	}
	return nil
}

// A pairRule says which placements of two mates are proper, and how likely.
type pairRule struct {
	InsertModel
	orientation Orientation
}

func newPairRule(options *Options, model InsertModel) pairRule {
	rule := pairRule{model, options.Orientation}
	if model == (InsertModel{}) {
		rule.Max = defaultMaxInsert
	}
	if options.MaxInsert > 0 {
		rule.Max = options.MaxInsert
	}
	rule.Min, rule.SD = max(rule.Min, 1), max(rule.SD, leastSD)
	return rule
}

// mateStrand returns the strand of a hit's proper partner.
func (r *pairRule) mateStrand(strand uint8) uint8 {
	if r.orientation == FF {
		return strand
	}
	return strand ^ 1
}

// leads says whether a hit of the first or second mate is at the fragment's left end.
func (r *pairRule) leads(strand uint8, second bool) bool {
	switch r.orientation {
	case RF:
		return strand == 1
	case FF:
		return (strand == 1) == second
	default:
		return strand == 0
	}
}

// A placement is where a mate lies in its contig.
type placement struct {
	contig, start, end int
	strand             uint8
}

func (a *Alignment) placement() placement {
	return placement{a.Contig, a.Start, a.End, uint8(a.Flags / hts.Reverse & 1)}
}

// insert returns the length of the fragment that two mates imply. It is not
// positive if they are not in the orientation. Mates may overlap or dovetail.
func (r *pairRule) insert(first, second placement) int {
	switch {
	case first.contig != second.contig || second.strand != r.mateStrand(first.strand):
		return 0
	case r.leads(first.strand, false):
		return second.end - first.start
	default:
		return first.end - second.start
	}
}

// judge says whether two mates are a proper pair, and by how many phred units
// their insert is less likely than the likeliest.
func (r *pairRule) judge(first, second placement) (penalty int, proper bool) {
	insert := r.insert(first, second)
	if insert < r.Min || max(first.end, second.end)-min(first.start, second.start) > r.Max {
		return 0, false
	}
	if r.Mean == 0 {
		return 0, true
	}
	// Real libraries have heavier tails than the normal curve.
	const phredPerSquare, worst = 2.17, 40
	z := (float64(insert) - r.Mean) / r.SD
	return int(min(float64(z*z)*phredPerSquare, worst)), true
}
