package sam

import (
	"cmp"
	"math"
	"slices"

	hts "github.com/biogo/hts/sam"
)

// DefaultOpticalDistance suits flow cells without a pattern.
const DefaultOpticalDistance = 100

// unknownLibrary is Picard's name for that of reads without one.
const unknownLibrary = "Unknown Library"

// A Duplication counts the records of one library as Picard's DuplicationMetrics does.
type Duplication struct {
	Library string `json:"library"`
	// UnpairedReads are mapped and have no mapped mate. Pairs have both mates mapped.
	UnpairedReads uint64 `json:"unpaired_reads"`
	Pairs         uint64 `json:"pairs"`
	// OtherRecords are the secondary and supplementary ones.
	OtherRecords       uint64 `json:"secondary_or_supplementary"`
	UnmappedReads      uint64 `json:"unmapped_reads"`
	UnpairedDuplicates uint64 `json:"unpaired_duplicates"`
	PairDuplicates     uint64 `json:"pair_duplicates"`
	// OpticalDuplicates are among the PairDuplicates.
	OpticalDuplicates uint64 `json:"optical_pair_duplicates"`
	// ReadsWithUMI counts mapped reads.
	ReadsWithUMI uint64 `json:"reads_with_umi"`
}

// Add adds the counts of other.
func (d *Duplication) Add(other Duplication) {
	d.UnpairedReads += other.UnpairedReads
	d.Pairs += other.Pairs
	d.OtherRecords += other.OtherRecords
	d.UnmappedReads += other.UnmappedReads
	d.UnpairedDuplicates += other.UnpairedDuplicates
	d.PairDuplicates += other.PairDuplicates
	d.OpticalDuplicates += other.OpticalDuplicates
	d.ReadsWithUMI += other.ReadsWithUMI
}

func (d *Duplication) count(r *record) {
	switch {
	case r.hit == nil:
		d.UnmappedReads++
	case r.rank > 0:
		d.OtherRecords++
	case !r.paired() || r.flags&hts.MateUnmapped != 0:
		d.UnpairedReads++
	case r.read.Mate == 1:
		d.Pairs++
	}
}

// LibrarySize estimates the library's molecules: the number from which as many random draws as there are pairs,
// optical duplicates aside, would give as many different ones. It is 0 if there are no duplicates to tell by.
func (d *Duplication) LibrarySize() uint64 {
	if d.PairDuplicates <= d.OpticalDuplicates || d.PairDuplicates >= d.Pairs {
		return 0
	}
	draws, distinct := float64(d.Pairs-d.OpticalDuplicates), float64(d.Pairs-d.PairDuplicates)
	tooFew := func(size float64) bool { return -size*math.Expm1(-draws/size) < distinct }
	low, high := distinct, 2*distinct
	for tooFew(high) && high < 1<<62 {
		low, high = high, 2*high
	}
	for range 64 {
		if middle := (low + high) / 2; tooFew(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return uint64(low)
}

// Duplication returns, after Finish, the counts of each library that has records, in the order of their names.
// It is empty unless duplicates were marked.
func (w *Writer) Duplication() []Duplication {
	var rows []Duplication
	for number, d := range w.libraries {
		if d != (Duplication{}) {
			d.Library = w.header.libraries[number]
			rows = append(rows, d)
		}
	}
	slices.SortFunc(rows, func(a, b Duplication) int { return cmp.Compare(a.Library, b.Library) })
	return rows
}
