package mem

import "unsafe"

// A Prefetcher asks for cache lines in bursts. A prefetch that misses the TLB
// holds up the instructions behind it, so prefetches overlap only if they are
// close together. The zero value is ready.
type Prefetcher struct {
	addresses [64]uintptr
	count     int
}

// Add queues the line that holds the byte at p plus offset.
func (f *Prefetcher) Add(p unsafe.Pointer, offset uintptr) {
	if f.count == len(f.addresses) {
		f.Flush()
	}
	f.addresses[f.count&63] = uintptr(p) + offset
	f.count++
}

// Waiting says whether any line is queued.
func (f *Prefetcher) Waiting() bool { return f.count > 0 }

// Flush asks for the queued lines.
//
//go:noinline
func (f *Prefetcher) Flush() {
	if f.count > 0 {
		prefetch(&f.addresses[0], f.count)
		f.count = 0
	}
}
