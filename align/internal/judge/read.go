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
	// PairUnseen is the same for the chosen pairing, as of the last call of Settled. It is 0 if the read cannot lean on its mate.
	PairUnseen int32
	// Part is the stretch of the read, as sequenced, of the least certain other part of a split read, and
	// PartUnseen is its Unseen. With Blank, no such part is known yet, but one may lie there.
	Part       proof.Span
	PartUnseen int32
	Blank      bool
	// Fit says how the chosen hits of a pair go together. Unless they are apart,
	// Contested says that another pairing is nearly as likely.
	Fit       Fit
	Contested bool
	// OnlyAlts says that all its hits lie on ALT contigs, so that a worse one on the primary assembly is still sought.
	OnlyAlts bool
	// Wanting says that more search could change the read's primary.
	Wanting bool
}

// Loss returns how far the chosen hit is from perfect.
func (r *Read) Loss() int {
	if r.Chosen < 0 {
		return int(r.Perfect)
	}
	return int(r.Perfect - r.Hits[r.Chosen].Net)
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

// Noisy says that the chosen hit has too many errors for the pieces to have found every better one.
func (r *Read) Noisy(s *hit.Scoring) bool { return r.Loss()/s.Swing() > r.ProvedRadius() }

// Repetitive says whether either strand lies in a repeat.
func (r *Read) Repetitive() bool {
	forward, reverse := r.Accounts[dna.Forward], r.Accounts[dna.Reverse]
	return forward != nil && forward.Repetitive || reverse != nil && reverse.Repetitive
}

// SettledOn says whether the unseen hits of one strand are too unlikely to lower the MAPQ.
func (r *Read) SettledOn(strand dna.Strand) bool {
	return r.Chosen >= 0 && r.unseenOn(strand, &r.Hits[r.Chosen]) >= MaxMapQ
}

// ampleSupport pieces put all unseen hits too far behind to bear on anything.
const ampleSupport = 5

// unseenBehind returns how much less likely than a hit the unseen ones are. Each of
// them is flawed in every resolved piece in which the hit is flawless.
func (r *Read) unseenBehind(h *hit.Hit) int32 {
	if h.Flaws == nil {
		return int32(model.unseen(int(h.Support), model.RivalsAreFew))
	}
	return int32(min(r.unseenOn(dna.Forward, h), r.unseenOn(dna.Reverse, h)))
}

func (r *Read) unseenOn(strand dna.Strand, h *hit.Hit) int {
	account := r.Accounts[strand]
	if account == nil {
		return math.MaxInt32
	}
	if len(account.Resolved) == 0 {
		return 0
	}
	return model.unseen(account.Support(h.Flaws, strand != h.Strand, ampleSupport), account.Crowding())
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Hash returns the number that picks among a read's equal hits.
func Hash(read *seqio.Read) uint64 {
	x := (uint64(crc32.Checksum(read.Name, castagnoli))<<32 | uint64(crc32.Checksum(read.Seq, castagnoli))) * 0x9e3779b97f4a7c15
	x = (x ^ x>>32) * 0xbf58476d1ce4e5b9
	return x ^ x>>29
}
