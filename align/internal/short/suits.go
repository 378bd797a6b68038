package short

import (
	"slices"

	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/proof"
)

// suitsWhole says whether a stage can help the primary. Overlapping seeds help a read with many errors, the other stages one in a repeat.
func (e *Engine) suitsWhole(st *stage, r *judge.Read) bool {
	scoring := &e.options.Scoring
	switch {
	case r.Perfect < r.LeastPaired: // no hit would be kept, as of an adapter dimer
		return false
	case st.overlapping && (r.GenomeInDoubt || r.OnlyAlts):
		return !st.spaced
	case r.OnlyAlts:
		return r.Repetitive() && !st.sampled && !st.families
	case !r.Wanting || r.Unseen >= st.below || r.PairUnseen >= st.pairBelow && !r.Contested:
		return false
	case st.overlapping:
		return r.Noisy(scoring) && (!r.Repetitive() || r.Loss()/scoring.MismatchLoss() > noisyMismatches) && st.spaced == e.seemsForeign(r)
	case !r.Repetitive():
		return false
	case st.families:
		return !e.Schedule.Uncounted && r.Length >= shortestCounted &&
			(r.Loss()/scoring.MismatchLoss() < proof.MostDifferences || e.inYoungRepeat(r))
	case st.dear:
		return !e.astray(r) && (e.options.Wanted() > 1 || !r.Crowded() && (!st.sampled || r.Chosen < 0 || !r.Counted))
	}
	return true
}

// suitsPart says whether a stage can help to find, or to settle, another part of a split read.
func (e *Engine) suitsPart(st *stage, r *judge.Read) bool {
	switch {
	case r.PartUnseen >= st.below || st.spaced || st.families:
		return false
	case st.overlapping:
		return r.Blank
	}
	return r.Repetitive()
}

// inYoungRepeat says that a long stretch of a read may have many exact copies.
// Then its own copy can hide among them, however poor its hits.
func (e *Engine) inYoungRepeat(r *judge.Read) bool {
	return slices.ContainsFunc(r.Strands, func(s judge.Strand) bool {
		return e.Seeder.States[s.ReadStrand].Frequent >= min(youngStretch, r.Length/2)
	})
}

// astray says that a read looks like a copy of an old repeat that the reference lacks: it is legible, yet its best hit is very poor.
func (e *Engine) astray(r *judge.Read) bool {
	return r.Best >= 0 && 100*r.Loss() > astrayPercent*int(r.Perfect) && r.Repetitive() && r.Legible() && !e.inYoungRepeat(r)
}

// seemsForeign says that spaced seeds are enough for a read: its errors cannot be why it has no good hit.
func (e *Engine) seemsForeign(r *judge.Read) bool {
	return (r.Best < 0 && r.Legible() || e.astray(r)) && e.spacing(r) >= leastSpacing
}

// spacing returns the stride of spaced seeds. They cannot miss an exact match that reaches the minimum score, or is a seed of bwa's.
func (e *Engine) spacing(r *judge.Read) int32 {
	length, match := e.seedLength(r), r.MinScore/int32(e.options.Scoring.Match)
	if e.options.BWA != nil {
		match = min(match, int32(e.options.BWA.SeedLength))
	}
	return min(match-length+1, (r.Length-length)/spacedSeeds)
}
