package extsort

import (
	"bytes"
	"cmp"
	"context"
	"slices"
)

// A Tray sorts one lot of records after another, by key and then by their bytes.
// A small lot costs next to nothing, and a large one goes through a [Sorter].
type Tray struct {
	memory int64
	dir    string
	items  []byte
	order  []entry
	large  *Sorter
}

// NewTray returns a Tray that holds about memory bytes, and spills the rest into dir.
func NewTray(memory int64, dir string) *Tray { return &Tray{memory: memory, dir: dir} }

// Add copies a record into the present lot.
func (t *Tray) Add(key uint64, record []byte) error {
	const smallLot = 16 << 10
	if t.large != nil {
		return t.large.Add(key, record)
	}
	t.order = append(t.order, entry{key: key, offset: uint32(len(t.items))})
	t.items = appendItem(t.items, key, record)
	if len(t.items) < smallLot {
		return nil
	}
	t.large = New(t.memory, t.dir, 1)
	t.large.byContent = true
	return t.empty(t.large.Add)
}

// Drain calls emit for every record of the lot, in order, and starts a new lot.
func (t *Tray) Drain(ctx context.Context, emit func(key uint64, record []byte) error) error {
	if t.large != nil {
		return cmp.Or(t.large.Drain(ctx, emit), t.Close())
	}
	sortByContent(t.order, [][]byte{t.items})
	return t.empty(emit)
}

func (t *Tray) empty(emit func(key uint64, record []byte) error) error {
	for _, e := range t.order {
		if err := emit(e.key, recordAt(t.items, e.offset)); err != nil {
			return err
		}
	}
	t.items, t.order = t.items[:0], t.order[:0]
	return nil
}

// Close releases the files and memory of a large lot.
func (t *Tray) Close() error {
	large := t.large
	if large == nil {
		return nil
	}
	t.large = nil
	return large.Close()
}

func recordAt(page []byte, offset uint32) []byte {
	it := item(page[offset:])
	return it[:it.size()].record()
}

func sortByContent(entries []entry, pages [][]byte) {
	slices.SortFunc(entries, func(a, b entry) int {
		if a.key != b.key {
			return cmp.Compare(a.key, b.key)
		}
		return bytes.Compare(recordAt(pages[a.page], a.offset), recordAt(pages[b.page], b.offset))
	})
}

// sortTies orders by their bytes the records that share a key.
func sortTies(entries []entry, pages [][]byte) {
	for len(entries) > 0 {
		n := 1
		for n < len(entries) && entries[n].key == entries[0].key {
			n++
		}
		if n > 1 {
			sortByContent(entries[:n], pages)
		}
		entries = entries[n:]
	}
}
