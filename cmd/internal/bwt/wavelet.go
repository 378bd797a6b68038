package bwt

import "math/bits"

// A waveletTree counts a byte in any prefix of a text in eight steps. Each
// node holds one bit of its bytes, the highest first, and passes them on to
// the child of that bit.
type waveletTree struct {
	words    []uint64
	ones     []int32 // in the words before each word
	children [2]*waveletTree
}

const highestBit = 7

func newWaveletTree(text []byte) *waveletTree { return newNode(text, highestBit) }

func newNode(text []byte, bit int) *waveletTree {
	if bit < 0 || len(text) == 0 {
		return nil
	}
	size := len(text)/64 + 1
	node := &waveletTree{words: make([]uint64, size), ones: make([]int32, size)}
	var parts [2][]byte
	for i, b := range text {
		side := b >> bit & 1
		node.words[i/64] |= uint64(side) << (i % 64)
		parts[side] = append(parts[side], b)
	}
	for i := 1; i < size; i++ {
		node.ones[i] = node.ones[i-1] + int32(bits.OnesCount64(node.words[i-1]))
	}
	for side, part := range parts {
		node.children[side] = newNode(part, bit-1)
	}
	return node
}

// rank counts b among the first n bytes.
func (t *waveletTree) rank(b byte, n int) int {
	for bit := highestBit; bit >= 0 && n > 0; bit-- {
		ones := int(t.ones[n/64]) + bits.OnesCount64(t.words[n/64]&(1<<(n%64)-1))
		side := b >> bit & 1
		if side == 1 {
			n = ones
		} else {
			n -= ones
		}
		t = t.children[side]
	}
	return n
}
