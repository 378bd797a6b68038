package judge

import "slices"

// DamageUnit is the cost of a mismatch where damage is told from other errors. A unit is then five phred units.
const DamageUnit = 5

// damageCosts holds the cost of a damaged base by its distance from the read's end. About
// one C in three is read as T at the very end of an old fragment, and ever fewer further in.
var damageCosts = [DamageReach]int{1, 2, 2, 3, 3, 3, 4, 4, 4, 4}

// DamageReach is how many bases at each end may be damaged.
const DamageReach = 10

// DamageCost returns what it costs that a read has one letter at a cycle where the reference, on the read's strand, has another.
// A C turns into T at the start. At the end a G turns into A or, in a single-stranded library, again a C into T.
func DamageCost(read []byte, cycle int, reference byte) int {
	distance := len(read) - 1 - cycle
	switch {
	case read[cycle] == 'T' && reference == 'C':
		distance = min(distance, cycle)
	case read[cycle] != 'A' || reference != 'G':
		return DamageUnit
	}
	if distance >= DamageReach {
		return DamageUnit
	}
	return damageCosts[distance]
}

// MostErrorsWithin returns how many errors a hit of a read can have at less than some cost.
func MostErrorsWithin(read []byte, cost int) (errors int) {
	var storage [2 * DamageReach]int
	cheap := storage[:0]
	for cycle := range read {
		if c := min(DamageCost(read, cycle, 'C'), DamageCost(read, cycle, 'G')); c < DamageUnit {
			cheap = append(cheap, c)
		}
	}
	for slices.Sort(cheap); errors < len(cheap) && cheap[errors] < cost; errors++ {
		cost -= cheap[errors]
	}
	return errors + max(cost-1, 0)/DamageUnit
}
