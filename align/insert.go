package align

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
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

// pairRule returns the rule by which pairs are judged under a model.
func (o *Options) pairRule(model InsertModel) judge.Rule {
	rule := judge.Rule{Orientation: judge.Orientation(o.Orientation), Min: max(model.Min, 1), Max: model.Max, Mean: model.Mean, SD: max(model.SD, leastSD)}
	if model == (InsertModel{}) {
		rule.Max = defaultMaxInsert
	}
	if o.MaxInsert > 0 {
		rule.Max = o.MaxInsert
	}
	return rule
}

func (a *Alignment) placement() judge.Placement {
	return judge.Placement{Contig: a.Contig, Start: a.Start, End: a.End, Strand: dna.Strand(a.Flags / hts.Reverse & 1)}
}
