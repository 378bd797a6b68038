package judge

import (
	"hash/crc32"
	"math"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/proof"
	"github.com/fmalign/fmalign/seqio"
)

// A Read is all that is known of one read: its hits, what the search has ruled out, and the choice so far.
type Read struct {
	*hit.Set
	Source *seqio.Read
	// Accounts has one for each strand that is searched, and otherwise nil.
	Accounts [2]*proof.Account

	// Chosen is the hit that is primary as things stand, or -1.
	Chosen int32
	// Unseen is how much less likely than the chosen hit the unseen ones are, in phred units.
	Unseen int32
	// Proper says that the chosen hits of a pair are a proper pair.
	Proper bool
	// Wanting says that more search could change the read's verdict.
	Wanting bool
}

// Loss returns how far the chosen hit is from perfect.
func (r *Read) Loss(s *hit.Scoring) int {
	perfect := s.Match * int(r.Length)
	if r.Chosen < 0 {
		return perfect
	}
	return perfect - int(r.Hits[r.Chosen].Net)
}

// ProvedRadius returns the most edits up to which every whole-read alignment was examined.
func (r *Read) ProvedRadius() int {
	radius := int(r.Radius)
	for _, account := range r.Accounts {
		if account != nil {
			radius = min(radius, account.Proved()-1)
		}
	}
	return radius
}

// Repetitive says whether either strand lies in a repeat.
func (r *Read) Repetitive() bool {
	forward, reverse := r.Accounts[dna.Forward], r.Accounts[dna.Reverse]
	return forward != nil && forward.Repetitive || reverse != nil && reverse.Repetitive
}

// SettledOn says whether the unseen hits of one strand are too unlikely to lower the MAPQ.
func (r *Read) SettledOn(strand dna.Strand) bool {
	return r.Chosen >= 0 && r.unseenOn(strand, &r.Hits[r.Chosen]) >= MaxMapQ
}

// unseenBehind returns how much less likely than a hit the unseen ones are. Each of
// them is flawed in every resolved piece in which the hit is flawless.
func (r *Read) unseenBehind(h *hit.Hit) int32 {
	return int32(min(r.unseenOn(dna.Forward, h), r.unseenOn(dna.Reverse, h)))
}

func (r *Read) unseenOn(strand dna.Strand, h *hit.Hit) int {
	account := r.Accounts[strand]
	if account == nil {
		return math.MaxInt32
	}
	return model.unseen(account.Support(h.Flaws, strand != h.Strand), account.Crowding())
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Hash returns the number that picks among a read's equal hits.
func Hash(read *seqio.Read) uint64 {
	x := (uint64(crc32.Checksum(read.Name, castagnoli))<<32 | uint64(crc32.Checksum(read.Seq, castagnoli))) * 0x9e3779b97f4a7c15
	x = (x ^ x>>32) * 0xbf58476d1ce4e5b9
	return x ^ x>>29
}
