package report

import (
	"fmt"
	"math"

	"github.com/fmalign/fmalign/cmd/internal/stats"
)

// duplicatePercent leaves out the reads of runs that did not mark duplicates.
func duplicatePercent(s *stats.Stats) float64 {
	all := s.Duplication()
	return percent(all.UnpairedDuplicates+2*all.PairDuplicates, all.UnpairedReads+2*all.Pairs)
}

func opticalPercent(s *stats.Stats) float64 {
	all := s.Duplication()
	return percent(all.OpticalDuplicates, all.Pairs)
}

// librarySize is that of all the sample's libraries together, if each is known.
func librarySize(s *stats.Stats) float64 {
	if len(s.Libraries) == 0 {
		return math.NaN()
	}
	var size float64
	for _, library := range s.Libraries {
		if library.Size == 0 {
			return math.NaN()
		}
		size += float64(library.Size)
	}
	return size
}

func markedApartEvidence(s *stats.Stats) (string, bool) {
	for _, library := range s.Libraries {
		if library.MarkedApart {
			return fmt.Sprintf("library %q is in several runs", library.Library), true
		}
	}
	return "", false
}
