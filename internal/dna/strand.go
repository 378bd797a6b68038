package dna

// A Strand says whether a sequence lies on the reference as it was read, or as its reverse complement.
type Strand uint8

// The two strands.
const (
	Forward Strand = iota
	Reverse
)

// Opposite returns the other strand.
func (s Strand) Opposite() Strand { return s ^ 1 }

// A ReadStrand names one strand of one sequence of a batch. It indexes [Queries.Strands].
type ReadStrand int32

// StrandOf returns the read strand of a sequence's strand.
func StrandOf(read int, strand Strand) ReadStrand { return ReadStrand(2*read) + ReadStrand(strand) }

// StrandsOf returns both read strands of a sequence, the forward one first.
func StrandsOf(read int) [2]ReadStrand {
	return [2]ReadStrand{StrandOf(read, Forward), StrandOf(read, Reverse)}
}

// Read returns the sequence's number in its batch.
func (t ReadStrand) Read() int { return int(t >> 1) }

// Strand returns the read strand's strand.
func (t ReadStrand) Strand() Strand { return Strand(t & 1) }

// Opposite returns the same sequence's other read strand.
func (t ReadStrand) Opposite() ReadStrand { return t ^ 1 }
