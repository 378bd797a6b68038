package extsort

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
)

// tablePage is small because a Table is used at random.
const tablePage = 256

// A Table is an endless array of numbers, at first all 0. What does not fit its memory lies in a nameless file.
// After a fault of that file it gives only 0, and Reset reports the fault.
type Table struct {
	dir   string
	limit int
	// A page can lie only in the slot of its number, modulo limit.
	slots []slot
	file  *os.File
	err   error
}

type slot struct {
	page  int
	dirty bool
	bytes *[tablePage]byte
}

// NewTable returns a Table that holds about memory bytes, and spills the rest into dir.
func NewTable(memory int64, dir string) *Table {
	const slotCost = tablePage + 32
	return &Table{dir: cmp.Or(dir, os.TempDir()), limit: int(max(memory, minMemory) / slotCost)}
}

// At returns a number.
func (t *Table) At(i int) uint64 {
	s := t.load(i * 8 / tablePage)
	if t.err != nil {
		return 0
	}
	return binary.LittleEndian.Uint64(s.bytes[i*8%tablePage:])
}

// Set changes a number.
func (t *Table) Set(i int, value uint64) {
	s := t.load(i * 8 / tablePage)
	s.dirty = true
	binary.LittleEndian.PutUint64(s.bytes[i*8%tablePage:], value)
}

func (t *Table) load(page int) *slot {
	for len(t.slots) <= page%t.limit {
		t.slots = append(t.slots, slot{page: len(t.slots), bytes: new([tablePage]byte)})
	}
	s := &t.slots[page%t.limit]
	if s.page != page && t.err == nil {
		t.err = t.exchange(s, page)
	}
	return s
}

func (t *Table) exchange(s *slot, page int) (err error) {
	if t.file == nil {
		t.file, err = createNameless(t.dir)
	}
	if err == nil && s.dirty {
		_, err = t.file.WriteAt(s.bytes[:], int64(s.page)*tablePage)
	}
	if err != nil {
		return err
	}
	clear(s.bytes[:])
	s.page, s.dirty = page, false
	_, err = t.file.ReadAt(s.bytes[:], int64(page)*tablePage)
	if errors.Is(err, io.EOF) { // the page was never written
		return nil
	}
	return err
}

// Reset makes all numbers 0, releases the file, and reports any fault since the last Reset.
func (t *Table) Reset() error {
	err := t.err
	if t.file != nil {
		err = cmp.Or(err, t.file.Close())
	}
	t.slots, t.file, t.err = t.slots[:0], nil, nil
	if err != nil {
		return fmt.Errorf("using a temporary file in %s: %w", t.dir, err)
	}
	return nil
}
