package judge

import (
	"hash/crc32"
	"math"
	"math/bits"
	"slices"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/proof"
	"github.com/fmalign/fmalign/seqio"
)

// A Template is a single read, or two mates.
type Template []Read

// A Strand is one form in which a read is sought: as it is or reverse-complemented, and on a bisulfite index under one conversion.
type Strand struct {
	dna.ReadStrand
	Query *dna.Query
	// Seeds is nil for a long read, of which nothing is proved.
	Seeds *proof.Seeds
}

// A Read is all that is known of one read: its hits, what the search has ruled out, and the choice so far.
type Read struct {
	// Set holds the hits that are judged. They are those that the engine has Found or, on a collection, their copies in one genome.
	*hit.Set
	Found  *hit.Set
	Source *seqio.Read
	// Rule is that of its library.
	Rule *Rule
	// Strands are those that are searched.
	Strands []Strand
	// Number is the read's place in its group.
	Number int32
	// Long says that its hits come from chains. A Middling read is tried so too, and is long if it needs to be.
	Long, Middling bool
	// longestHit is not 0 once a long read's hits have been divided among several parts.
	longestHit int32
	// legible is known once the qualities are examined.
	examined, legible bool

	// Chosen is the hit that is primary as things stand, or -1.
	Chosen int32
	// Unseen is how much less likely than the chosen hit the unseen ones are, in phred units.
	Unseen int32
	// Counted says that the read's families have been sought.
	Counted bool
	// overlap is how many of its bases the mate had covered by then.
	overlap int32
	// copies has the unseen hits that were counted, and uncounted is Unseen without them.
	copies    copies
	uncounted int32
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
	// lead is how much less likely the best pairing is that puts the read elsewhere, up to MaxMapQ.
	lead int32
	// OnlyAlts says that all its hits lie on ALT contigs, so that a worse one on the primary assembly is still sought.
	OnlyAlts bool
	// Wanting says that more search could change the read's primary.
	Wanting bool
	// GenomeInDoubt says that another genome of a collection may hold the read better, however sure its place is.
	GenomeInDoubt bool
}

// StrandFor returns the form of the read that has a strand and a conversion, or nil if that is not searched.
func (r *Read) StrandFor(strand dna.Strand, conversion dna.Conversion) *Strand {
	for i := range r.Strands {
		if s := &r.Strands[i]; s.Strand() == strand && s.Query.Conversion == conversion {
			return s
		}
	}
	return nil
}

// Seeded returns the strands whose seeds are accounted for.
func (r *Read) Seeded() []Strand {
	if r.Long {
		return nil
	}
	return r.Strands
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
	for _, s := range r.Seeded() {
		radius = min(radius, s.Seeds.Proved()-1)
	}
	return radius
}

// Noisy says that the chosen hit has too many errors for the seeds to have found every better one.
func (r *Read) Noisy(s *hit.Scoring) bool { return r.Loss()/s.MismatchLoss() > r.ProvedRadius() }

// Repetitive says whether any strand lies in a repeat.
func (r *Read) Repetitive() bool {
	return slices.ContainsFunc(r.Seeded(), func(s Strand) bool { return s.Seeds.Repetitive })
}

// SettledOn says whether the unseen hits of one strand are too unlikely to lower the MAPQ.
func (r *Read) SettledOn(s *Strand) bool {
	return r.Chosen >= 0 && s.unseenBehind(&r.Hits[r.Chosen]) >= MaxMapQ
}

// ampleSupport seeds put all unseen hits too far behind to bear on anything.
const ampleSupport = 5

// unseenBehind returns how much less likely than a hit the unseen ones are. Each of
// them is flawed in every resolved seed in which the hit is flawless.
func (r *Read) unseenBehind(h *hit.Hit) int32 {
	if r.Long {
		return int32(model.unseen(int(h.Support), model.RivalsAreFew))
	}
	unseen := math.MaxInt32
	for i := range r.Strands {
		unseen = min(unseen, r.Strands[i].unseenBehind(h))
	}
	return int32(unseen)
}

func (s *Strand) unseenBehind(h *hit.Hit) int {
	if len(s.Seeds.Resolved) == 0 {
		return 0
	}
	return model.unseen(s.Seeds.Support(h.Flaws, s.Strand() != h.Strand, ampleSupport), s.Seeds.Crowding())
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Hash returns the number that picks among a read's equal hits.
func Hash(read *seqio.Read) uint64 {
	x := (uint64(crc32.Checksum(read.Name, castagnoli))<<32 | uint64(crc32.Checksum(read.Seq, castagnoli))) * 0x9e3779b97f4a7c15
	x = (x ^ x>>32) * 0xbf58476d1ce4e5b9
	return x ^ x>>29
}

// Legible says that the read's qualities promise so few errors that, if it aligns poorly, it is most likely foreign.
func (r *Read) Legible() bool {
	const sound, share = '!' + 20, 8
	if !r.examined {
		doubtful := 0
		for _, letter := range r.Source.Qual {
			doubtful += int((uint(letter) - sound) >> (bits.UintSize - 1))
		}
		r.examined, r.legible = true, share*doubtful < len(r.Source.Qual)
	}
	return r.legible
}
