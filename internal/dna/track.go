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

// A Track names one strand of one sequence of a batch. It indexes [Queries.Strands].
type Track int32

// TrackOf returns the track of a sequence's strand.
func TrackOf(read int, strand Strand) Track { return Track(2*read) + Track(strand) }

// TracksOf returns both tracks of a sequence, the forward one first.
func TracksOf(read int) [2]Track { return [2]Track{TrackOf(read, Forward), TrackOf(read, Reverse)} }

// Read returns the sequence's number in its batch.
func (t Track) Read() int { return int(t >> 1) }

// Strand returns the track's strand.
func (t Track) Strand() Strand { return Strand(t & 1) }

// Opposite returns the same sequence's other track.
func (t Track) Opposite() Track { return t ^ 1 }
