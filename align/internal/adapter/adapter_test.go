package adapter

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/testgenome"
)

// The probes miss an adapter only if both have a mismatch, which these reads never do.
func TestStartEqualsAScanOfEveryPosition(t *testing.T) {
	rng, found := rand.New(rand.NewPCG(1, 141)), 0
	for range 20_000 {
		letters, least := testgenome.Random(rng, Shortest+rng.IntN(20)), 1+rng.IntN(Certain)
		before := rng.IntN(260)
		read := testgenome.Random(rng, before) + testgenome.Mutate(rng, letters,
			min(len(letters)/15, rng.IntN(2)), 0) + testgenome.Random(rng, 30)
		read = read[:min(len(read), before+rng.IntN(60))]
		want := len(read)
		for at := len(read) - 1; at >= 0; at-- {
			bases, mismatches := min(len(read)-at, len(letters), Compared), 0
			for i := range bases {
				mismatches += 1 - strings.Count(read[at+i:][:1], letters[i:i+1])
			}
			probed := bases >= 2*probeBases || read[at:][:min(bases, probeBases)] == letters[:min(bases, probeBases)]
			if bases >= min(least, len(letters)) && 10*mismatches <= bases && probed {
				want = at
			}
		}
		var queries dna.Queries
		queries.Reset(1, len(read))
		queries.AddRead([]byte(read))
		s := New(letters)
		if got := s.Start(queries.Forward(0), least); got != want {
			t.Fatalf("%s starts at %d in %s, not at %d", letters, want, read, got)
		}
		found += min(len(read)-want, 1)
	}
	if found < 10_000 {
		t.Errorf("only %d reads have an adapter", found)
	}
}
