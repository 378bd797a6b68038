package build

// sortTandem sorts entries that agree up to depth, in linear time, if they lie
// in a tandem repeat; it says whether they do.
//
// If the rotations at x and at x+unit are both among the entries, the first is
// one unit followed by the second, so such rotations are in the order of their
// successors. The last rotation of each repeat has a successor that is below or
// above all the entries. Sorting those few therefore places the rest, from both
// ends inwards (Maniscalco and Puglisi, 2008).
func (s *sorter) sortTandem(entries []entry, depth int) bool {
	unit := s.tandemUnit(entries, depth)
	if unit == 0 {
		return false
	}
	// The last rotations go to the two ends; the others will be written over.
	below, above := 0, len(entries)
	for i := 0; i < above; {
		end := s.position(entries[i]) + depth
		switch length, less := s.text.agree(end, end-unit, unit); {
		case length == unit:
			i++
		case less:
			entries[below] = entries[i]
			below, i = below+1, i+1
		default:
			above--
			entries[i], entries[above] = entries[above], entries[i]
		}
	}
	s.partial = true
	for _, ends := range [2][]entry{entries[:below], entries[above:]} {
		if len(ends) > 1 {
			s.refine(ends, depth, false)
		}
	}
	s.partial = false
	for i := 0; i < below; i++ {
		if e, ok := s.unitBefore(entries[i], unit); ok {
			entries[below] = e
			below++
		}
	}
	for i := len(entries) - 1; i >= above; i-- {
		if e, ok := s.unitBefore(entries[i], unit); ok {
			above--
			entries[above] = e
		}
	}
	return true
}

// tandemUnit returns a distance of at most depth between two of the entries, or 0 if a few probes find none.
func (s *sorter) tandemUnit(entries []entry, depth int) (unit int) {
	const leastEntries, probes = 32, 8
	if s.partial || len(entries) < leastEntries {
		return 0
	}
	for probe := 1; probe <= probes; probe++ {
		i := probe * (len(entries) - 1) / probes
		distance := s.position(entries[i]) - s.position(entries[i-1])
		distance = max(distance, -distance)
		if distance <= depth && (unit == 0 || distance < unit) {
			unit = distance
		}
	}
	return unit
}

// unitBefore returns the rotation one unit before an entry's, and whether it starts with the same unit.
func (s *sorter) unitBefore(e entry, unit int) (entry, bool) {
	position := s.position(e)
	before := position - unit
	if before < 1 {
		before += s.text.length
	}
	length, _ := s.text.agree(before, position, unit)
	return entry(uint64(before)<<2 | s.text.window(before-1)>>62), length == unit
}
