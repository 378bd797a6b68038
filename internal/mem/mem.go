// Package mem holds large arrays off the Go heap and prefetches from them.
//
// Off the heap they can sit in huge pages, which random access to an index
// needs, and they go back to the system the moment they are freed, which a
// build within a memory budget needs.
package mem

import (
	"fmt"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Plain lists the element types that may live off the heap: those without pointers.
type Plain interface {
	~byte | ~int32 | ~uint32 | ~int64 | ~uint64
}

const hugePage = 2 << 20

// An Arena owns memory until Free. The zero value is ready; it is not safe for concurrent use.
type Arena struct {
	mappings [][]byte
}

// Exhausted is what Make panics with when the system refuses memory. No caller can
// go on without its array, so the function that owns the arena defers parallel.Catch.
type Exhausted struct{ error }

func (e Exhausted) Unwrap() error { return e.error }

// Make returns n zeroed elements that live until the arena is freed.
func Make[T Plain](a *Arena, n int) []T {
	size := n * int(unsafe.Sizeof(T(0)))
	if size < hugePage/2 {
		return Cast[T](make([]uint64, size/8+1))[:n:n]
	}
	region, err := unix.Mmap(-1, 0, size+hugePage, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		panic(Exhausted{fmt.Errorf("cannot get %d MB of memory: %w", size>>20, err)})
	}
	a.mappings = append(a.mappings, region)
	skip := int(-uintptr(unsafe.Pointer(&region[0])) & (hugePage - 1))
	aligned := region[skip : skip+size]
	adviseHugePages(aligned)
	return Cast[T](aligned)
}

// Map returns the first size bytes of a file, read-only. Processes share the pages of a private
// mapping until one writes, and FUSE's direct_io mounts allow no other kind.
func (a *Arena) Map(file *os.File, size int) ([]byte, error) {
	region, err := unix.Mmap(int(file.Fd()), 0, size, unix.PROT_READ, unix.MAP_PRIVATE)
	if err != nil {
		return nil, fmt.Errorf("cannot map the file: %w", err)
	}
	a.mappings = append(a.mappings, region)
	adviseHugePages(region)
	return region, nil
}

// Free releases all of the arena's memory. The arena can then be used again.
func (a *Arena) Free() {
	for _, region := range a.mappings {
		_ = unix.Munmap(region) // fails only for a region that Mmap did not return
	}
	a.mappings = nil
}

// FreeOnError frees the arena if *err is set. It is meant to be deferred.
func (a *Arena) FreeOnError(err *error) {
	if *err != nil {
		a.Free()
	}
}

// Cast views the memory of a slice as elements of another type.
func Cast[To, From Plain](s []From) []To {
	size := uintptr(len(s)) * unsafe.Sizeof(From(0))
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(s))), size/unsafe.Sizeof(To(0)))
}

// Resize returns s with length n, keeping its elements and reusing its storage
// where it can. The elements past the old length hold stale values.
func Resize[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	return append(s[:cap(s)], make([]T, n-cap(s))...)
}
