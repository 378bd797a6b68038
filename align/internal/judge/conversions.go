package judge

import (
	"slices"

	"github.com/fmalign/fmalign/align/internal/hit"
)

// keepOneConversion leaves each place one hit: the chosen one, or else the better. A read with few
// bases to convert fits its place under both conversions, and is not its own rival.
func (r *Read) keepOneConversion() {
	for i := int32(len(r.Hits)) - 1; i >= 0; i-- {
		h := &r.Hits[i]
		twin := slices.IndexFunc(r.Hits, func(other hit.Hit) bool { return other.Conversion != h.Conversion && other.SharesPair(h) })
		if twin < 0 || i == r.Chosen || int32(twin) != r.Chosen && r.Hits[twin].Net < h.Net {
			continue
		}
		if int(i) >= len(r.Contenders()) {
			r.Extra--
		}
		if r.Best == i {
			r.Best = int32(twin)
		}
		r.Hits = slices.Delete(r.Hits, int(i), int(i)+1)
		for _, later := range [...]*int32{&r.Chosen, &r.Best} {
			if *later > i {
				*later--
			}
		}
	}
}
