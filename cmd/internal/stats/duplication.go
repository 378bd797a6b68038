package stats

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/fmalign/fmalign/sam"
)

// A Library has the duplicates of one library.
type Library struct {
	sam.Duplication
	// Size is the estimated number of molecules, or 0 if it is unknown.
	Size uint64 `json:"estimated_size,omitempty"`
	// MarkedApart says that the counts are a sum over runs, none of which saw the copies that the others held.
	MarkedApart bool `json:"-"`
}

// SetDuplication takes the counts of a run that marked duplicates.
func (s *Stats) SetDuplication(rows []sam.Duplication) {
	for _, row := range rows {
		s.Libraries = append(s.Libraries, Library{Duplication: row, Size: row.LibrarySize()})
	}
}

// Duplication adds up the libraries.
func (d *Details) Duplication() (all sam.Duplication) {
	for _, library := range d.Libraries {
		all.Add(library.Duplication)
	}
	return all
}

func (d *Details) addLibraries(others []Library) {
	for _, other := range others {
		at := slices.IndexFunc(d.Libraries, func(l Library) bool { return l.Library == other.Library })
		if at < 0 {
			d.Libraries = append(d.Libraries, other)
			continue
		}
		sum := &d.Libraries[at]
		sum.Add(other.Duplication)
		sum.Size, sum.MarkedApart = 0, true
	}
}

func (d *Details) checkLibraries() error {
	for _, l := range d.Libraries {
		if l.OpticalDuplicates > l.PairDuplicates || l.PairDuplicates > l.Pairs || l.UnpairedDuplicates > l.UnpairedReads {
			return fmt.Errorf("library %q has more duplicates than reads", l.Library)
		}
	}
	return nil
}

const metricsHeading = "## METRICS CLASS\tpicard.sam.DuplicationMetrics\n" +
	"LIBRARY\tUNPAIRED_READS_EXAMINED\tREAD_PAIRS_EXAMINED\tSECONDARY_OR_SUPPLEMENTARY_RDS\tUNMAPPED_READS\tUNPAIRED_READ_DUPLICATES\t" +
	"READ_PAIR_DUPLICATES\tREAD_PAIR_OPTICAL_DUPLICATES\tPERCENT_DUPLICATION\tESTIMATED_LIBRARY_SIZE\n"

// WriteDuplicateMetrics writes the libraries as Picard's MarkDuplicates does.
func (s *Stats) WriteDuplicateMetrics(w io.Writer) error {
	// MultiQC takes the sample's name from the word after INPUT, and would cut it at a slash.
	sample := strings.Join(strings.Fields(strings.ReplaceAll(s.Run.Sample, "/", " ")), "_")
	text := fmt.Appendf(nil, "## htsjdk.samtools.metrics.StringHeader\n# fmalign %s, in the format of MarkDuplicates INPUT=[%s]\n\n%s",
		s.Run.Version, sample, metricsHeading)
	for _, l := range s.Libraries {
		share := Percent(l.UnpairedDuplicates+2*l.PairDuplicates, l.UnpairedReads+2*l.Pairs) / 100
		digits := strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(share, 'f', 6, 64), "0"), ".")
		text = fmt.Appendf(text, "%s\t%d\t%d\t%d\t%d\t%d\t%d\t%d\t%s\t", l.Library, l.UnpairedReads, l.Pairs,
			l.OtherRecords, l.UnmappedReads, l.UnpairedDuplicates, l.PairDuplicates, l.OpticalDuplicates, digits)
		if l.Size > 0 {
			text = strconv.AppendUint(text, l.Size, 10)
		}
		text = append(text, '\n')
	}
	_, err := w.Write(append(text, '\n'))
	return err
}
