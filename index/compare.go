package index

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"

	"github.com/fmalign/fmalign/internal/compare"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/parallel"
	"github.com/fmalign/fmalign/seqio"
)

// A MatchKind says which maximal exact matches are wanted.
type MatchKind int

const (
	// Maximal matches are all that cannot be lengthened.
	Maximal MatchKind = iota
	// Unique matches occur once in the reference, and once in their strand of the query's record.
	Unique
	// SuperMaximal matches are covered in the query by no longer one.
	SuperMaximal
)

// MatchOptions adjust [Index.Matches] and [Index.Repeats]. The zero value finds all of at least 20 bases, with all cores.
type MatchOptions struct {
	MinLength int
	Kind      MatchKind
	// MaxOccurrences, unless 0, leaves out the matches that lie wholly in sequence with more occurrences. It needs the Kind Maximal.
	MaxOccurrences int
	Threads        int
	// Warn, if set, hears of oddities in the query, and of what MaxOccurrences left out.
	Warn func(message string)
	// Progress, if set, hears how many bases of the query are done.
	Progress func(bases int64)
}

// An ExactMatch is a stretch of a query that equals one of the reference, or its reverse complement.
type ExactMatch struct {
	Query string
	// QueryStart counts along the query as it was given, and Start along the contig.
	QueryLength, QueryStart int
	Contig, Start, Length   int
	Reverse                 bool
}

// Matches finds the maximal exact matches of each record of a FASTA file, on both strands. Only A, C, G and T match.
// It calls found in an order that does not depend on the threads, and stops at found's first error.
func (x *Index) Matches(ctx context.Context, query seqio.Source, options MatchOptions, found func(ExactMatch) error) error {
	records, err := seqio.NewReferenceReader(query, options.Warn)
	if err != nil {
		return err
	}
	defer func() { _ = records.Close() }() // it only stops reading
	letters := make([]byte, 1<<16)
	return x.match(ctx, options, false, found, func(yield func(*compare.Sequence, error) bool) {
		for {
			name, err := records.Next()
			if errors.Is(err, io.EOF) {
				return
			}
			sequence := &compare.Sequence{Name: name}
			for err == nil {
				var n int
				n, err = records.Read(letters)
				sequence.Append(letters[:n])
			}
			if !errors.Is(err, io.EOF) {
				yield(nil, err)
				return
			}
			if !yield(sequence, nil) {
				return
			}
		}
	})
}

// Repeats is Matches for the reference against itself. Each pair of places comes once, with the earlier as the query.
func (x *Index) Repeats(ctx context.Context, options MatchOptions, found func(ExactMatch) error) error {
	if options.Kind != Maximal {
		return errors.New("a reference's own repeats are all maximal: none is unique or super-maximal")
	}
	text := genome.NewReader(x.genome(), 1<<17)
	return x.match(ctx, options, true, found, func(yield func(*compare.Sequence, error) bool) {
		for segment := range text.Segments {
			if !yield(compare.SegmentOf(text, segment), nil) {
				return
			}
		}
	})
}

func (x *Index) match(ctx context.Context, o MatchOptions, self bool, found func(ExactMatch) error, queries iter.Seq2[*compare.Sequence, error]) error {
	if err := x.refuseConverted(); err != nil {
		return err
	}
	g := x.genome()
	pass := func(m *compare.Match) error {
		segment := &g.Segments[m.Segment]
		return found(ExactMatch{m.Query.Name, m.Query.Whole, m.Query.Offset + m.At, int(segment.Contig), segment.InContig(m.Position), m.Length, m.Strand == dna.Reverse})
	}
	filter, known := map[MatchKind]compare.Filter{Maximal: compare.Every(pass), Unique: &compare.Unique{Pass: pass}, SuperMaximal: &compare.SuperMaximal{Pass: pass}}[o.Kind]
	switch {
	case !known || o.MinLength < 0 || o.MaxOccurrences < 0:
		return errors.New("the kind of match is unknown, or a number is negative")
	case o.MaxOccurrences > 0 && o.Kind != Maximal:
		return errors.New("unique and super-maximal matches need all occurrences")
	}
	options := compare.Options{Least: cmp.Or(o.MinLength, 20), MostOccurrences: o.MaxOccurrences, Self: self, Threads: parallel.Threads(o.Threads), Progress: func(bases int) {
		if o.Progress != nil {
			o.Progress(int64(bases))
		}
	}}
	options.Need = map[MatchKind]compare.Need{Unique: compare.NeedUnique, SuperMaximal: compare.NeedSuperMaximal}[o.Kind]
	skipped, err := compare.Matches(ctx, g, queries, options, func(matches []compare.Match) (err error) {
		for i := 0; i < len(matches) && err == nil; i++ {
			err = filter.Take(&matches[i])
		}
		return err
	})
	if err != nil {
		return err
	}
	if skipped > 0 && o.Warn != nil {
		o.Warn(fmt.Sprintf("about %d bases of the query occur more than %d times; matches that lie wholly among those are left out", skipped, o.MaxOccurrences))
	}
	return filter.Finish()
}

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
	if err := x.refuseConverted(); err != nil {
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
