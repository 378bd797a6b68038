package strains

import (
	"iter"
	"math/bits"
)

// A set has a bit for each genome. It is made of bytes so that it is its own key, and short in JSON.
type set []byte

func newSet(genomes int) set { return make(set, (genomes+7)/8) }

func (s set) add(genome int) { s[genome>>3] |= 1 << (genome & 7) }

func (s set) has(genome int) bool { return s[genome>>3]>>(genome&7)&1 != 0 }

func (s set) hasAny(genomes []int) bool {
	for _, g := range genomes {
		if s.has(g) {
			return true
		}
	}
	return false
}

// without yields the genomes of s that are in none of the others.
func (s set) without(others ...set) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, some := range s {
			for _, other := range others {
				some &^= other[i]
			}
			for ; some != 0; some &= some - 1 {
				if !yield(8*i + bits.TrailingZeros8(some)) {
					return
				}
			}
		}
	}
}

func (s set) all() iter.Seq[int] { return s.without() }
