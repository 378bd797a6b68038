package long

// The guides of a chain are the anchors through which its path must go. In a tandem repeat an anchor may lie in the wrong copy,
// so those near a large gap are no guides, and the band places the gap.

// untangle appends to a list the anchors that guide a chain's path: in order, and without those between large gaps that are close together.
func untangle(kept, anchors []Anchor) []Anchor {
	kept = append(kept, anchors[0])
	afterGap := 0
	for _, a := range anchors[1:] {
		last := &kept[len(kept)-1]
		from, to := last.middle(), a.middle()
		if to.at <= from.at || to.position <= from.position {
			continue
		}
		if shift := a.diagonal() - last.diagonal(); max(shift, -shift) >= limits.LargeGap+min(to.at-from.at, to.position-from.position)/32 {
			if afterGap > 0 && int(last.At-kept[afterGap-1].At) < limits.Tangle+gapBefore(kept, afterGap) {
				kept = kept[:afterGap]
			}
			afterGap = len(kept)
		}
		kept = append(kept, a)
	}
	return kept
}

// gapBefore returns how many of the query's bases are inserted just before an anchor.
func gapBefore(anchors []Anchor, i int) int {
	return max(anchors[i-1].diagonal()-anchors[i].diagonal(), 0)
}

// loosen removes, in place, the guides beside each large gap. Between copies that differ a little,
// one of them would hold the gap in the wrong place, at the price of false mismatches.
func loosen(guides []Anchor) []Anchor {
	// A wider band must stay well within its bound. A contig can afford more cells than a read, which in a satellite has many gaps.
	const cellsPerBase = 16
	cells := min(max(cellsPerBase*int(guides[len(guides)-1].At-guides[0].At), limits.MostCells/32), limits.MostCells/4)
	kept := guides[:1]
	for i := 1; i < len(guides); i++ {
		before, after := kept[len(kept)-1], guides[i]
		shift, step := after.diagonal()-before.diagonal(), min(int(after.At-before.At), after.Position-before.Position)
		if gap := unexplained(shift, step); gap >= limits.LargeGap {
			reach := min(limits.LooseGaps*gap, limits.LooseBases, (cells/max(shift, -shift)-step)/2)
			for len(kept) > 1 && kept[len(kept)-2].near(&before, reach) {
				kept = kept[:len(kept)-1]
			}
			for i+1 < len(guides) && guides[i+1].near(&after, reach) {
				i++
			}
		}
		kept = append(kept, guides[i])
	}
	return kept
}

// near says whether two anchors are within so many bases, with no large gap between them.
func (a *Anchor) near(b *Anchor, bases int) bool {
	shift := a.diagonal() - b.diagonal()
	return int(max(a.At-b.At, b.At-a.At)) <= bases && max(shift, -shift) < limits.LargeGap
}
