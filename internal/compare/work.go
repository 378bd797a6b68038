package compare

import "sync/atomic"

// Work counts rows located, places compared, bases sorted and steps in the index, so that tests need no clock.
type Work struct{ atomic.Int64 }

func (w *Work) add(units int) {
	if w != nil {
		w.Add(int64(units))
	}
}
