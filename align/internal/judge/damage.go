package judge

// DamageUnit is the cost of a mismatch where damage is told from other errors. A unit is then five phred units.
const DamageUnit = 5

// damageCosts holds the cost of a damaged base by its distance from the read's end. About
// one C in three is read as T at the very end of an old fragment, and ever fewer further in.
var damageCosts = [DamageReach]int{1, 2, 2, 3, 3}

// DamageReach is how many bases at each end may be damaged.
const DamageReach = 5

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

// AppendUndamaged appends a read with the IUPAC letter for either base wherever damage costs at most so much.
// It also returns how many errors a hit can have within that cost.
func AppendUndamaged(pattern, read []byte, cost int) (_ []byte, errors int) {
	var cheap [DamageUnit]int
	for cycle, letter := range read {
		if c := min(DamageCost(read, cycle, 'C'), DamageCost(read, cycle, 'G')); c < DamageUnit && c <= cost {
			cheap[c], letter = cheap[c]+1, "RY"[letter>>4&1]
		} else if letter == 'N' {
			letter = '-' // it matches nothing
		}
		pattern = append(pattern, letter)
	}
	for c := 1; c < DamageUnit; c++ {
		count := min(cheap[c], cost/c)
		errors, cost = errors+count, cost-count*c
	}
	return pattern, errors + cost/DamageUnit
}
