package index

import (
	"cmp"
	"context"
	"fmt"

	"github.com/fmalign/fmalign/internal/compare"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/parallel"
	"github.com/fmalign/fmalign/seqio"
)

// MappabilityOptions adjust [Index.Mappability].
type MappabilityOptions struct {
	// K is the length of the strings, and Mismatches, up to 4, how many a place may have.
	K, Mismatches int
	// Threads is how many goroutines work; 0 means one for each core.
	Threads int
}

// Mappability counts, for each start, the places on both strands that are within the mismatches of the K-mer there. A K-mer or
// place with an N is left out. It calls found in order, for each run of starts with the same count, and stops at found's first error.
func (x *Index) Mappability(ctx context.Context, o MappabilityOptions, found func(contig, start, end int, places int64) error) error {
	const mostMismatches = 4
	if err := cmp.Or(x.refuseConverted(), x.genome().RefuseRunLength("give mappability")); err != nil {
		return err
	}
	if o.Mismatches < 0 || o.Mismatches > mostMismatches || o.K <= o.Mismatches || o.K > maxPatternBases {
		return fmt.Errorf("the mismatches must be from 0 to %d, and K above them and at most %d", mostMismatches, maxPatternBases)
	}
	var contig, start, end int
	var places int64
	flush := func() error {
		if start == end {
			return nil
		}
		return found(contig, start, end, places)
	}
	var plain *Index
	defer func() {
		if plain != nil {
			_ = plain.Close() // it only frees memory
		}
	}()
	options := compare.MappabilityOptions{K: o.K, Mismatches: o.Mismatches, Threads: parallel.Threads(o.Threads)}
	options.Plain = func() (_ *genome.Genome, err error) {
		plain, err = Build(ctx, BuildOptions{Threads: o.Threads}, seqio.Source{Name: "the collection", Reader: compare.NewFASTA(x.genome())})
		if err != nil {
			return nil, fmt.Errorf("indexing the collection's genomes in full, to count their repeats: %w", err)
		}
		return plain.genome(), nil
	}
	err := compare.Mappability(ctx, x.genome(), options, func(s *compare.Stretch) error {
		for i, count := range s.Places {
			if at := s.Segment.InContig(s.Start + i); count != places || at != end || int(s.Segment.Contig) != contig {
				if err := flush(); err != nil {
					return err
				}
				contig, start, end, places = int(s.Segment.Contig), at, at, count
			}
			end++
		}
		return nil
	})
	if err != nil {
		return err
	}
	return flush()
}
