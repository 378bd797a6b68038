package index

import (
	"cmp"
	"context"
	"errors"
	"fmt"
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

// Matches finds the maximal exact matches of each record of a FASTA or FASTQ file, on both strands. Only A, C, G and T match.
// It calls found in an order that does not depend on the threads, and stops at found's first error. An r-index finds only the kind SuperMaximal.
func (x *Index) Matches(ctx context.Context, query seqio.Source, options MatchOptions, found func(ExactMatch) error) error {
	return x.match(ctx, options, false, x.describing(found), compare.ReadQueries(query, options.Warn))
}

// A MatchCount is a super-maximal match, and the number of its places on both strands.
type MatchCount struct {
	Query              string
	QueryStart, Length int
	Places             int64
}

// CountMatches is Matches for the kind SuperMaximal, with one call of found for each stretch of a query. An r-index visits none of its places.
func (x *Index) CountMatches(ctx context.Context, query seqio.Source, options MatchOptions, found func(MatchCount) error) error {
	options.Kind = SuperMaximal
	queries := compare.ReadQueries(query, options.Warn)
	if x.genome().RunLength != nil {
		return x.eachFamily(ctx, options, queries, func(f *compare.Family) error {
			return found(MatchCount{f.Query.Name, f.At, f.Length, int64(f.Rows.Len())})
		})
	}
	var last compare.Match
	var places int64
	flush := func() error {
		if places == 0 {
			return nil
		}
		return found(MatchCount{last.Query.Name, last.At, last.Length, places})
	}
	err := x.match(ctx, options, false, func(m *compare.Match) (err error) {
		if m.Query != last.Query || m.At != last.At {
			err = flush()
			last, places = *m, 0
		}
		places++
		return err
	}, queries)
	if err != nil {
		return err
	}
	return flush()
}

// Repeats is Matches for the reference against itself. Each pair of places comes once, with the earlier as the query.
func (x *Index) Repeats(ctx context.Context, options MatchOptions, found func(ExactMatch) error) error {
	if options.Kind != Maximal {
		return errors.New("a reference's own repeats are all maximal: none is unique or super-maximal")
	}
	if err := x.genome().RefuseRunLength("find its own repeats"); err != nil {
		return err
	}
	text := genome.NewReader(x.genome(), 1<<17)
	return x.match(ctx, options, true, x.describing(found), func(yield func(*compare.Sequence, error) bool) {
		for segment := range text.Segments {
			if !yield(compare.SegmentOf(text, segment), nil) {
				return
			}
		}
	})
}

func (x *Index) describing(found func(ExactMatch) error) func(*compare.Match) error {
	return func(m *compare.Match) error {
		segment := &x.genome().Segments[m.Segment]
		return found(ExactMatch{
			Query: m.Query.Name, QueryLength: m.Query.Whole, QueryStart: m.Query.Offset + m.At,
			Contig: int(segment.Contig), Start: segment.InContig(m.Position), Length: m.Length, Reverse: m.Strand == dna.Reverse,
		})
	}
}

// settle checks the options, and fills in the defaults.
func (o MatchOptions) settle() (settled compare.Options, err error) {
	need, known := map[MatchKind]compare.Need{Maximal: compare.NeedEvery, Unique: compare.NeedUnique, SuperMaximal: compare.NeedSuperMaximal}[o.Kind]
	switch {
	case !known || o.MinLength < 0 || o.MaxOccurrences < 0:
		return settled, errors.New("the kind of match is unknown, or a number is negative")
	case o.MaxOccurrences > 0 && o.Kind != Maximal:
		return settled, errors.New("unique and super-maximal matches need all occurrences")
	}
	settled = compare.Options{Least: cmp.Or(o.MinLength, 20), Need: need, MostOccurrences: o.MaxOccurrences, Threads: parallel.Threads(o.Threads)}
	settled.Progress = func(bases int) {
		if o.Progress != nil {
			o.Progress(int64(bases))
		}
	}
	return settled, nil
}

type queries = iter.Seq2[*compare.Sequence, error]

// eachFamily visits the super-maximal matches in an r-index.
func (x *Index) eachFamily(ctx context.Context, o MatchOptions, queries queries, visit func(*compare.Family) error) error {
	options, err := o.settle()
	if err != nil {
		return err
	}
	return compare.Families(ctx, x.genome().RunLength, queries, options, func(families []compare.Family) error { return each(families, visit) })
}

// each stops at the first error.
func each[T any](items []T, visit func(*T) error) (err error) {
	for i := 0; i < len(items) && err == nil; i++ {
		err = visit(&items[i])
	}
	return err
}

func (x *Index) match(ctx context.Context, o MatchOptions, self bool, pass func(*compare.Match) error, queries queries) error {
	g := x.genome()
	if g.RunLength != nil && o.Kind == SuperMaximal {
		var matches []compare.Match
		return x.eachFamily(ctx, o, queries, func(f *compare.Family) error {
			matches = f.AppendPlaces(matches[:0], g)
			return each(matches, pass)
		})
	}
	options, err := o.settle()
	if err := cmp.Or(x.refuseConverted(), err, g.RefuseRunLength("find other matches than the super-maximal ones (--smem)")); err != nil {
		return err
	}
	options.Self = self
	filter := map[MatchKind]compare.Filter{Maximal: compare.Every(pass), Unique: &compare.Unique{Pass: pass}, SuperMaximal: &compare.SuperMaximal{Pass: pass}}[o.Kind]
	skipped, err := compare.Matches(ctx, g, queries, options, func(matches []compare.Match) error { return each(matches, filter.Take) })
	if err != nil {
		return err
	}
	if skipped > 0 && o.Warn != nil {
		o.Warn(fmt.Sprintf("about %d bases of the query occur more than %d times; matches that lie wholly among those are left out", skipped, o.MaxOccurrences))
	}
	return filter.Finish()
}
