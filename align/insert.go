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
//
// A library with several sizes of fragment has further detail, which only
// [LearnInsertModel] and [ParseInsertModel] can give a model.
type InsertModel struct {
	Mean, SD float64
	// Max and Min bound a proper pair.
	Max, Min int

	// peaks is all zeros for one bell curve. It is an array so that models can be compared.
	peaks [mostPeaks]judge.Peak
}

const (
	// leastSD keeps a library of amplicons from making a small indel look discordant.
	leastSD          = 10
	defaultMaxInsert = 1000
	longestInsert    = 1 << 30
	mostPeaks        = 12
)

// ParseInsertModel reads "MEAN,SD[,MAX[,MIN]]" or "none". The bounds default to
// four standard deviations from the mean, and SD is raised to at least 10.
//
// For a library with several peaks, "/MEAN,SD,RARITY" follows for each: RARITY is how many
// phred units it is below the highest. A proper pair is then within four deviations of one.
func ParseInsertModel(text string) (InsertModel, error) {
	if text == "none" {
		return InsertModel{}, nil
	}
	parts := strings.Split(text, "/")
	values := parseNumbers(parts[0])
	if len(values) < 2 || len(values) > 4 {
		return InsertModel{}, fmt.Errorf("an insert model is MEAN,SD[,MAX[,MIN]] or none, not %q", text)
	}
	model := modelAround(values[0], values[1])
	if len(values) > 2 {
		model.Max = int(values[2])
	}
	if len(values) > 3 {
		model.Min = int(values[3])
	}
	for i, part := range parts[1:] {
		values = parseNumbers(part)
		if len(values) != 3 || values[0] == 0 || i == mostPeaks {
			return InsertModel{}, fmt.Errorf("an insert model has up to %d peaks, each /MEAN,SD,RARITY, not %q", mostPeaks, "/"+part)
		}
		model.peaks[i] = judge.Peak{Mean: values[0], SD: max(values[1], leastSD), Rarity: int(values[2])}
	}
	return model, model.validate()
}

// parseNumbers reads a list with commas. It returns none if one is not a possible length.
func parseNumbers(list string) (values []float64) {
	for field := range strings.SplitSeq(list, ",") {
		value, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil || !(value >= 0 && value <= longestInsert/8) {
			return nil
		}
		values = append(values, value)
	}
	return values
}

func modelAround(mean, sd float64) InsertModel {
	sd = max(sd, leastSD)
	reach := float64(judge.PeakSDs * sd)
	return InsertModel{Mean: mean, SD: sd, Max: int(math.Round(mean + reach)), Min: max(1, int(math.Round(mean-reach)))}
}

// String returns what [ParseInsertModel] reads.
func (m InsertModel) String() string {
	if m == (InsertModel{}) {
		return "none"
	}
	decimal := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	text := fmt.Sprintf("%s,%s,%d,%d", decimal(m.Mean), decimal(m.SD), m.Max, m.Min)
	for _, peak := range m.listedPeaks() {
		text += fmt.Sprintf("/%s,%s,%d", decimal(peak.Mean), decimal(peak.SD), peak.Rarity)
	}
	return text
}

func (m *InsertModel) listedPeaks() []judge.Peak {
	count := 0
	for count < mostPeaks && m.peaks[count].Mean > 0 {
		count++
	}
	return m.peaks[:count]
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

func (a *Alignment) placement() judge.Placement {
	return judge.Placement{Contig: a.Contig, Start: a.Start, End: a.End, Strand: dna.Strand(a.Flags / hts.Reverse & 1)}
}
