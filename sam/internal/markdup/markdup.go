// Package markdup finds the reads that are copies of one molecule.
//
// The ends of all reads are sorted by their places, beside the records. Each place is then judged alone:
// its ends are sorted into molecules, of which the best pair stays, or else the best single read.
// Every step spills to disk what exceeds its memory. What remains is one bit for each read.
package markdup

import (
	"bytes"
	"cmp"
	"context"
	"errors"

	"github.com/fmalign/fmalign/sam/internal/extsort"
)

// Options adjust a Finder.
type Options struct {
	// EndMemory is for sorting all ends, and PlaceMemory for judging one place.
	EndMemory, PlaceMemory int64
	TempDir                string
	Threads, Libraries     int
	// OpticalDistance is how far apart, in X and in Y, the spots of optical duplicates may lie.
	OpticalDistance int
}

// Counts are the duplicates of one library. Optical ones are among the Pairs.
type Counts struct{ Singles, Pairs, Optical uint64 }

// A Finder takes the ends of all reads, and then tells which reads are duplicates.
type Finder struct {
	sorter *extsort.Sorter
	record []byte
	judge  judge
	umis   corrector

	// These describe the present place. Its first end waits in lone, since most places have no other.
	place                     uint64
	ends                      int
	lone                      []byte
	pile                      *extsort.Tray
	hasSingle, hasWhole, vary bool
}

// New returns a Finder, which the caller closes.
func New(o Options) *Finder {
	part := o.PlaceMemory / 4 // three trays and the table are in use at once
	return &Finder{
		sorter: extsort.New(o.EndMemory, o.TempDir, o.Threads),
		pile:   extsort.NewTray(part, o.TempDir),
		umis:   newCorrector(part, o.TempDir),
		judge:  judge{counts: make([]Counts, o.Libraries), optical: sweep{distance: int64(o.OpticalDistance)}},
	}
}

// Add takes an end.
func (f *Finder) Add(e *End) error {
	key := e.Place << 1
	if e.Role >= Mate { // single reads come first, so that a mate knows whether it has any to outrank
		key |= 1
	}
	f.record = e.appendTo(f.record[:0])
	return f.sorter.Add(key, f.record)
}

// Decide judges the ends of so many reads, and returns the counts of each library.
func (f *Finder) Decide(ctx context.Context, reads uint64) ([]Counts, error) {
	f.judge.marks = make([]uint64, reads/64+1)
	err := f.sorter.Drain(ctx, func(key uint64, record []byte) error {
		if key>>1 != f.place {
			if err := f.leavePlace(ctx); err != nil {
				return err
			}
			f.place = key >> 1
		}
		return f.gather(record)
	})
	if err == nil {
		err = f.leavePlace(ctx)
	}
	return f.judge.counts, cmp.Or(err, f.Close())
}

func (f *Finder) gather(record []byte) error {
	f.ends++
	if f.ends == 1 {
		f.lone = append(f.lone[:0], record...)
		return nil
	}
	if f.ends == 2 {
		if err := f.addToPile(f.lone); err != nil {
			return err
		}
	}
	return f.addToPile(record)
}

func (f *Finder) addToPile(record []byte) error {
	shared, _ := split(record)
	first, _ := split(f.lone)
	role := roleOf(record)
	f.vary = f.vary || !bytes.Equal(shared[umiAt:], first[umiAt:])
	f.hasSingle = f.hasSingle || role == Single
	f.hasWhole = f.hasWhole || role == Whole
	if f.hasSingle && (role == Mate || role == Pair) {
		f.record = appendAsRival(f.record[:0], record)
		if err := f.pile.Add(0, f.record); err != nil {
			return err
		}
	}
	if role == Mate && !f.hasWhole {
		return nil
	}
	return f.pile.Add(0, record)
}

func (f *Finder) leavePlace(ctx context.Context) (err error) {
	if f.ends > 1 {
		if f.vary {
			err = f.umis.correct(ctx, f.pile)
		}
		if err == nil {
			err = f.pile.Drain(ctx, f.judge.take)
		}
		f.judge.endMolecule()
	}
	f.ends, f.hasSingle, f.hasWhole, f.vary = 0, false, false, false
	return err
}

// IsDuplicate answers for a read, after Decide.
func (f *Finder) IsDuplicate(read uint64) bool { return f.judge.marks[read/64]>>(read%64)&1 != 0 }

// Close releases temporary files, and all memory but that of IsDuplicate. It may be called more than once.
func (f *Finder) Close() error {
	return errors.Join(f.sorter.Close(), f.pile.Close(), f.umis.close())
}
