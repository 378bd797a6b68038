package fm

import (
	"context"
	"math/bits"

	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/packed"
	"github.com/fmalign/fmalign/internal/parallel"
)

// An Index is a BWT with what makes it quick to search and to locate in.
type Index struct {
	BWT
	// Samples holds the text position of one row in each group of 2^SampleShift.
	Samples     packed.Ints
	SampleShift int
	// Kmers holds the first row of each string of KmerLength codes, and then Rows.
	Kmers      packed.Ints
	KmerLength int
}

// MaxSampleShift is the log of the sparsest sampling.
const MaxSampleShift = 7

// sampleHash scatters the sampled rows. A fixed place in each group would do
// badly: copies of a repeat keep their places from one group to the next, so
// all but one of them would never meet a sample.
const sampleHash = 0x9e3779b97f4a7c15

// SampledRow returns the row of a group whose position is kept.
func (x *Index) SampledRow(group int) int {
	return group<<(x.SampleShift&63) | int(uint64(group)*sampleHash>>(64-MaxSampleShift))&(1<<(x.SampleShift&63)-1)
}

// IsSampled says whether the position of a row is kept.
func (x *Index) IsSampled(row int) bool { return x.SampledRow(row>>(x.SampleShift&63)) == row }

// KmerLengthFor returns the length of the table's strings for a new index of so
// many rows. Unless it is so small as to stay in the cache, the table has at most one entry
// for four rows. It stays within 70 MB up to twice the size of a human genome. Files keep their own length, so it may
// change, up to MaxKmerLength.
func KmerLengthFor(rows int) int {
	const cachedLength = 8
	log := bits.Len(uint(rows)) - 1
	return max(min(log/2-1, max(12, (log-7)/2)), min(cachedLength, MaxKmerLength(rows)))
}

// MaxKmerLength returns the longest strings that an index of so many rows may
// tabulate. A search reads no more than kmerWindow codes at once, and four strings
// to a row keep the table that a file asks for in proportion to its text.
func MaxKmerLength(rows int) int { return min(kmerWindow, (bits.Len(uint(rows))+1)/2) }

// KmerEntries returns the length of the table for strings of a length.
func KmerEntries(length int) int { return 1<<(2*length) + 1 }

// Kmer returns the rows that start with a string of KmerLength codes, given
// with the first in the highest bits.
func (x *Index) Kmer(kmer int) Interval {
	first, end := x.Kmers.Pair(kmer)
	return Interval{first, end}
}

// DeriveKmers computes the table for strings of a length from the sealed BWT.
//
// The first row of code+string is LF(code, first row of string), whether or not
// the string occurs. So the table for each length follows from that for the one
// before, in one sweep over the BWT.
func (x *Index) DeriveKmers(ctx context.Context, arena *mem.Arena, kmerLength, threads int) (err error) {
	x.KmerLength = kmerLength
	width := packed.WidthFor(x.Rows)
	var scratch mem.Arena
	defer scratch.Free()
	shorter := packed.Ints{Words: make([]uint64, 2), Width: width}
	for length := 1; length <= x.KmerLength; length++ {
		owner := &scratch
		if length == x.KmerLength {
			owner = arena
		}
		x.Kmers = packed.Make(owner, KmerEntries(length), width)
		err = x.lengthenKmers(ctx, threads, shorter, KmerEntries(length-1)-1)
		if err != nil {
			return err
		}
		shorter = x.Kmers
	}
	x.Kmers.Fill(KmerEntries(x.KmerLength)-1, x.Rows)
	return nil
}

func (x *Index) lengthenKmers(ctx context.Context, threads int, shorter packed.Ints, count int) error {
	const perTask = 1 << 12
	return parallel.Ranges(ctx, threads, count, perTask, func(_, first, end int) {
		var rows [4]int
		var columns [4][perTask]int
		for i := range end - first {
			x.LFs(shorter.At(first+i), &rows)
			columns[0][i], columns[1][i], columns[2][i], columns[3][i] = rows[0], rows[1], rows[2], rows[3]
		}
		for code := range columns {
			x.Kmers.FillRun(code*count+first, columns[code][:end-first])
		}
	})
}
