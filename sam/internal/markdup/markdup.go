// Package markdup finds the reads that are copies of one fragment.
//
// The ends of all reads are sorted by their places, beside the records and in bounded memory. Each
// place is then judged alone: among pairs that also share their other end the best stays, and a single
// read stays only if it is the best and no pair ends there. What remains is one bit for each read.
package markdup

import (
	"context"
	"encoding/binary"

	"github.com/fmalign/fmalign/sam/internal/extsort"
)

// A Role says what an End stands for.
type Role uint8

// The roles.
const (
	// Single is a read without a mapped mate.
	Single Role = iota
	// Mate outranks the single reads of its place.
	Mate
	// Facing is a Mate that also stands for its pair, whose reads lie on opposite strands.
	Facing
	// FirstLeads and SecondLeads stand for a pair on one strand, by the mate that comes first along it.
	FirstLeads
	SecondLeads
)

// An End is one end of a fragment. A place is any number that is equal for equal contigs, positions and strands.
type End struct {
	Place, OtherPlace uint64
	// Read numbers the read, or the first of the pair.
	Read uint64
	// Score chooses among copies.
	Score, Library uint32
	Role           Role
}

const endBytes = 25

var le = binary.LittleEndian

// A Finder takes the ends of all reads, and then tells which reads are duplicates.
type Finder struct {
	sorter *extsort.Sorter
	marks  []uint64
	// best has the best so far of each kind at the present place. With one end there it is empty, and lone has that.
	best  map[kind]End
	lone  End
	count int
}

// A kind is what copies have in common beside their place.
type kind struct {
	otherPlace uint64
	library    uint32
	role       Role
}

// New returns a Finder that sorts with a sorter, which the caller closes.
func New(sorter *extsort.Sorter) *Finder { return &Finder{sorter: sorter} }

// Add takes an end.
func (f *Finder) Add(e End) error {
	var b [endBytes]byte
	le.PutUint64(b[:], e.OtherPlace)
	le.PutUint64(b[8:], e.Read)
	le.PutUint32(b[16:], e.Score)
	le.PutUint32(b[20:], e.Library)
	b[24] = byte(e.Role)
	return f.sorter.Add(e.Place, b[:])
}

// Decide judges the ends of so many reads.
func (f *Finder) Decide(ctx context.Context, reads uint64) error {
	f.marks, f.best = make([]uint64, reads/64+1), map[kind]End{}
	err := f.sorter.Drain(ctx, func(place uint64, b []byte) error {
		end := End{place, le.Uint64(b), le.Uint64(b[8:]), le.Uint32(b[16:]), le.Uint32(b[20:]), Role(b[24])}
		if f.count == 0 || place != f.lone.Place {
			f.leavePlace()
			f.lone = end
		} else {
			if f.count == 1 {
				f.compare(f.lone)
			}
			f.compare(end)
		}
		f.count++
		return nil
	})
	f.leavePlace()
	return err
}

func (f *Finder) compare(e End) {
	if e.Role == Mate || e.Role == Facing {
		f.best[kind{library: e.Library, role: Mate}] = e
	}
	if e.Role == Mate {
		return
	}
	k := kind{e.OtherPlace, e.Library, e.Role}
	switch best, seen := f.best[k]; {
	case !seen:
		f.best[k] = e
	case e.Score > best.Score:
		f.best[k] = e
		f.mark(best)
	default:
		f.mark(e)
	}
}

func (f *Finder) leavePlace() {
	const usualKinds = 8
	if f.count > 1 {
		for k, e := range f.best {
			if _, outranked := f.best[kind{library: k.library, role: Mate}]; outranked && k.role == Single {
				f.mark(e)
			}
		}
	}
	if len(f.best) > usualKinds { // or every later place would pay for this one's size
		f.best = map[kind]End{}
	}
	clear(f.best)
	f.count = 0
}

func (f *Finder) mark(e End) {
	f.marks[e.Read/64] |= 1 << (e.Read % 64)
	if mate := e.Read + 1; e.Role != Single {
		f.marks[mate/64] |= 1 << (mate % 64)
	}
}

// IsDuplicate answers for a read, after Decide.
func (f *Finder) IsDuplicate(read uint64) bool { return f.marks[read/64]>>(read%64)&1 != 0 }
