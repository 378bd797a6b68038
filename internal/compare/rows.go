package compare

import (
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/search"
)

// memoBytes bounds what one rowCounter remembers.
const memoBytes = 1 << 25

// A rowCounter counts the places of K-mers without locating them, and only once for equal ones.
type rowCounter struct {
	known   map[string]*int64
	queries dna.Queries
	// counts has the count of each K-mer in hand, and fresh those that the queries will fill.
	counts, fresh []*int64
}

// count sets the places of the K-mers of some letters, and returns the steps that it took.
func (r *rowCounter) count(searcher *search.Searcher, letters []byte, places []int64) (steps int) {
	const entryBytes = 64
	k := len(letters) - len(places) + 1
	if r.known == nil || len(r.known)*(k+entryBytes) > memoBytes {
		r.known = map[string]*int64{}
	}
	for len(places) > 0 {
		some := places[:min(len(places), 64)]
		r.queries.Reset(len(some), len(some)*k)
		r.counts, r.fresh = r.counts[:0], r.fresh[:0]
		for at := range some {
			kmer := letters[at : at+k]
			count := r.known[string(kmer)]
			if count == nil {
				count = new(int64)
				r.known[string(kmer)] = count
				r.fresh = append(r.fresh, count)
				r.queries.AddRead(kmer)
			}
			r.counts = append(r.counts, count)
		}
		counts, taken := searcher.CountRows(&r.queries)
		steps += taken
		for i, byErrors := range counts {
			*r.fresh[i] = sum(byErrors)
		}
		for at := range some {
			some[at] = *r.counts[at]
		}
		letters, places = letters[len(some):], places[len(some):]
	}
	return steps
}

func sum(counts []int64) (total int64) {
	for _, count := range counts {
		total += count
	}
	return total
}
