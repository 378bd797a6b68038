package markdup

import "bytes"

// A judge takes the copies of one molecule after another, and marks all but the best.
type judge struct {
	marks   []uint64
	counts  []Counts
	optical sweep

	// These describe the present molecule.
	shared           []byte
	best             member
	hasBest, hasMate bool
}

func (j *judge) take(_ uint64, record []byte) error {
	shared, own := split(record)
	if !bytes.Equal(shared, j.shared) {
		j.endMolecule()
		j.shared = append(j.shared, shared...)
	}
	m := decodeMember(own)
	if m.role == Mate {
		j.hasMate = true
		return nil
	}
	if m.isPair() {
		j.counts[m.library].Optical += j.optical.add(m.spot)
	}
	switch {
	case !j.hasBest:
		j.best, j.hasBest = m, true
	case m.beats(j.best):
		j.mark(j.best)
		j.best = m
	default:
		j.mark(m)
	}
	return nil
}

func (j *judge) endMolecule() {
	if j.hasBest && j.hasMate && !j.best.isPair() {
		j.mark(j.best)
	}
	j.optical.reset()
	j.shared, j.hasBest, j.hasMate = j.shared[:0], false, false
}

func (m member) isPair() bool { return m.role >= Pair }

func (m member) beats(other member) bool {
	switch {
	case m.isPair() != other.isPair():
		return m.isPair()
	case m.score != other.score:
		return m.score > other.score
	}
	return m.read < other.read
}

func (j *judge) mark(m member) {
	j.marks[m.read/64] |= 1 << (m.read % 64)
	if !m.isPair() {
		j.counts[m.library].Singles++
		return
	}
	mate := m.read + 1
	j.marks[mate/64] |= 1 << (mate % 64)
	j.counts[m.library].Pairs++
}
