// Package packed stores unsigned integers of one width end to end, lowest bit first.
package packed

import (
	"encoding/binary"
	"math/bits"
	"sync/atomic"
	"unsafe"

	"github.com/fmalign/fmalign/internal/mem"
)

// Ints is an array of integers of Width bits, at most 57.
type Ints struct {
	Words []uint64
	Width int
}

// WidthFor returns the bits needed for values up to largest.
func WidthFor(largest int) int { return bits.Len(uint(largest)) }

// WordsFor returns the words that hold count integers, with a spare one so
// that any integer can be read by one 64-bit load.
func WordsFor(count, width int) int { return (count*width+63)/64 + 1 }

// Make allocates count zeros of the given width.
func Make(arena *mem.Arena, count, width int) Ints {
	return Ints{mem.Make[uint64](arena, WordsFor(count, width)), width}
}

// At returns integer i.
func (p Ints) At(i int) int {
	bit := uint(i * p.Width)
	_ = p.Words[bit/64+1]
	return int(load(unsafe.Pointer(unsafe.SliceData(p.Words)), bit) & (1<<(p.Width&63) - 1))
}

// Pair returns integers i and i+1.
func (p Ints) Pair(i int) (first, second int) {
	bit, next, mask := uint(i*p.Width), uint((i+1)*p.Width), uint64(1)<<(p.Width&63)-1
	_ = p.Words[next/64+1]
	start := unsafe.Pointer(unsafe.SliceData(p.Words))
	return int(load(start, bit) & mask), int(load(start, next) & mask)
}

// load returns at least 57 bits, from one on.
func load(start unsafe.Pointer, bit uint) uint64 {
	return binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(start, bit/8))[:]) >> (bit % 8)
}

// PairReach is how many bytes past its Address a Pair of up to 32 bits each may read.
const PairReach = 11

// Address returns where integer i starts.
func (p Ints) Address(i int) unsafe.Pointer {
	return unsafe.Add(unsafe.Pointer(unsafe.SliceData(p.Words)), uint(i*p.Width)/8)
}

// Prefetch queues integers i and i+1.
func (p Ints) Prefetch(f *mem.Prefetcher, i int) {
	start, offset := unsafe.Pointer(unsafe.SliceData(p.Words)), uintptr(i*p.Width)/8
	f.Add(start, offset)
	f.Add(start, offset+PairReach)
}

// Fill sets integer i, which must be zero. Several goroutines may fill at once.
func (p Ints) Fill(i, value int) {
	bit := uint(i * p.Width)
	atomic.OrUint64(&p.Words[bit/64], uint64(value)<<(bit%64))
	if spill := uint64(value) >> (64 - bit%64); spill != 0 {
		atomic.OrUint64(&p.Words[bit/64+1], spill)
	}
}

// FillRun is Fill for consecutive integers from first on.
func (p Ints) FillRun(first int, values []int) {
	at, used := first*p.Width/64, uint(first*p.Width%64)
	shared, width := at, uint(p.Width)
	var word uint64
	for _, value := range values {
		word |= uint64(value) << (used & 63)
		used += width
		if used < 64 {
			continue
		}
		if at == shared { // only the words at the ends can hold another run's integers
			atomic.OrUint64(&p.Words[at], word)
		} else {
			p.Words[at] = word
		}
		at, used = at+1, used-64
		word = uint64(value) >> ((width - used) & 63)
	}
	atomic.OrUint64(&p.Words[at], word)
}
