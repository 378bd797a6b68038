package mem

import "unsafe"

// A Prefetcher asks for cache lines in bursts. On some processors a prefetch that
// misses the TLB holds up the instructions behind it, so lone ones do not overlap.
// On others a long burst overflows the misses that a core can have in flight.
// So bursts are short, and alternate with work. The zero value is ready.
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

// Flush asks for the queued lines.
//
//go:noinline
func (f *Prefetcher) Flush() {
	if f.count > 0 {
		prefetch(&f.addresses[0], f.count)
		f.count = 0
	}
}

// Burst is how many items are worked on between two bursts of prefetches.
const Burst = 16

// Each calls use for the items from 0 up to count, a burst of them at a time.
// Two bursts before that it calls want, which queues what use will read.
func (f *Prefetcher) Each(count int, want, use func(first, end int)) {
	const lead = 2 * Burst
	for first := 0; first < count+lead; first += Burst {
		if first < count {
			want(first, min(first+Burst, count))
			f.Flush()
		}
		if first >= lead {
			use(first-lead, min(first-lead+Burst, count))
		}
	}
}
