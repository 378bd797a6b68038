package extsort

import (
	"encoding/binary"
	"slices"
)

// An item is a record as buffers and runs hold it: after its key and its length.
type item []byte

const itemHeader = 8 + 4

func (it item) key() uint64    { return binary.LittleEndian.Uint64(it) }
func (it item) size() int      { return itemHeader + int(binary.LittleEndian.Uint32(it[8:])) }
func (it item) record() []byte { return it[itemHeader:] }

func appendItem(b []byte, key uint64, record []byte) []byte {
	b = binary.LittleEndian.AppendUint64(b, key)
	b = binary.LittleEndian.AppendUint32(b, uint32(len(record)))
	return append(b, record...)
}

// An entry stands for an item while a buffer is sorted.
type entry struct {
	key          uint64
	page, offset uint32
}

const (
	// entryCost is the memory that sorting takes for an item: two entries.
	entryCost   = 2 * 16
	maxPageSize = 1 << 20
)

// A buffer holds items in memory. It takes pages as it needs them, so that a
// small input costs little whatever the bound.
type buffer struct {
	pageSize int
	pages    [][]byte
	free     [][]byte
	count    int
	size     int64 // of the pages, but for the room left in the last, and of the entries to come

	entries, scratch []entry
}

func newBuffer(size int64) *buffer { return &buffer{pageSize: int(min(size/8, maxPageSize))} }

func (b *buffer) add(key uint64, record []byte) {
	size := itemHeader + len(record)
	if n := len(b.pages); n == 0 || cap(b.pages[n-1])-len(b.pages[n-1]) < size {
		b.addPage(size)
	}
	page := &b.pages[len(b.pages)-1]
	*page = appendItem(*page, key, record)
	b.count++
	b.size += int64(size + entryCost)
}

func (b *buffer) addPage(least int) {
	if n := len(b.pages); n > 0 {
		b.size += int64(cap(b.pages[n-1]) - len(b.pages[n-1]))
	}
	if n := len(b.free); n > 0 && least <= b.pageSize {
		b.pages, b.free = append(b.pages, b.free[n-1]), b.free[:n-1]
	} else {
		b.pages = append(b.pages, make([]byte, 0, max(least, b.pageSize)))
	}
}

func (b *buffer) reset() {
	for _, page := range b.pages {
		if cap(page) == b.pageSize {
			b.free = append(b.free, page[:0])
		}
	}
	clear(b.pages)
	b.pages, b.count, b.size = b.pages[:0], 0, 0
}

// sorted returns the items in order; with byContent, those of one key by their bytes.
func (b *buffer) sorted(byContent bool) source {
	b.entries = slices.Grow(b.entries[:0], b.count)
	for p, page := range b.pages {
		for offset := 0; offset < len(page); offset += item(page[offset:]).size() {
			b.entries = append(b.entries, entry{item(page[offset:]).key(), uint32(p), uint32(offset)})
		}
	}
	b.scratch = slices.Grow(b.scratch[:0], b.count)[:b.count]
	entries := radixSort(b.entries, b.scratch)
	if byContent {
		sortTies(entries, b.pages)
	}
	return &bufferReader{pages: b.pages, entries: entries}
}

// radixSort sorts stably, from the lowest byte of the key up, and returns the
// one of its arguments that holds the result.
func radixSort(from, to []entry) []entry {
	var counts [8][256]int
	for _, e := range from {
		for digit := range counts {
			counts[digit][byte(e.key>>(8*digit))]++
		}
	}
	for digit := range counts {
		next := &counts[digit]
		if slices.Contains(next[:], len(from)) {
			continue // all keys share this byte
		}
		total := 0
		for value, count := range next {
			next[value], total = total, total+count
		}
		for _, e := range from {
			value := byte(e.key >> (8 * digit))
			to[next[value]] = e
			next[value]++
		}
		from, to = to, from
	}
	return from
}

// A bufferReader looks its items up several at a time, so that their cache misses overlap.
type bufferReader struct {
	pages   [][]byte
	entries []entry
	ready   []item
	batch   [32]item
}

func (r *bufferReader) next() (item, error) {
	if len(r.ready) == 0 {
		if len(r.entries) == 0 {
			return nil, nil
		}
		r.ready = r.batch[:min(len(r.batch), len(r.entries))]
		for i := range r.ready {
			it := item(r.pages[r.entries[i].page][r.entries[i].offset:])
			r.ready[i] = it[:it.size()]
		}
		r.entries = r.entries[len(r.ready):]
	}
	it := r.ready[0]
	r.ready = r.ready[1:]
	return it, nil
}
