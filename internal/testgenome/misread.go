package testgenome

import "math/rand/v2"

// Misread returns a sequence as a nanopore might read it, with errors at some rate: two in five are substitutions, and the rest are
// short gaps, a little more often deletions.
func Misread(rng *rand.Rand, sequence string, rate float64) string {
	read := make([]byte, 0, len(sequence)+len(sequence)/16)
	for i := 0; i < len(sequence); i++ {
		if rng.Float64() >= rate {
			read = append(read, sequence[i])
			continue
		}
		length := 1
		for rng.IntN(5) == 0 {
			length++
		}
		switch kind := rng.IntN(20); {
		case kind < 8:
			read = append(read, Mutate(rng, sequence[i:i+1], 1, 0)...)
		case kind < 15:
			i += length - 1
		default:
			read = append(append(read, Random(rng, length)...), sequence[i])
		}
	}
	return string(read)
}
