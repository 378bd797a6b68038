package bamtag

import "slices"

// FollowsBases says whether a text tag has a letter for each base, in the order of SEQ, so that it is reversed and cut with SEQ.
// Base modifications, kinetics and signals do not: they are defined in the order of sequencing.
func FollowsBases(name, value []byte, bases int) bool {
	switch string(name) {
	case "OQ", "U2", "E2":
		return true
	case "SQ", "BD", "BI": // Picard's and GATK's; others may use these names for something else
		return len(value) == bases
	}
	return false
}

var complements = func() (table [256]byte) {
	const from, to = "ACGTRYKMBDHVacgtrykmbdhv", "TGCAYRMKVHDBtgcayrmkvhdb"
	for i := range table {
		table[i] = byte(i)
	}
	for i := range len(from) {
		table[from[i]] = to[i]
	}
	return table
}()

// Flip turns the value of a tag that [FollowsBases] to the other strand, in place.
func Flip(name, value []byte) {
	slices.Reverse(value)
	if string(name) == "E2" || string(name) == "SQ" {
		for i, letter := range value {
			value[i] = complements[letter]
		}
	}
}

// Text returns the value of a tag of type Z, and nil for any other.
func Text(tag []byte) []byte {
	if tag[2] != 'Z' {
		return nil
	}
	return tag[3 : len(tag)-1]
}
