package testgenome

import "strings"

// A Place is where a whole read aligns: End is one past its last base in the contig.
type Place struct {
	Contig  int
	Reverse bool
	End     int
}

var meanings = map[byte]string{
	'A': "A", 'C': "C", 'G': "G", 'T': "T", 'R': "AG", 'Y': "CT", 'K': "GT", 'M': "AC",
	'S': "CG", 'W': "AT", 'B': "CGT", 'D': "AGT", 'H': "ACT", 'V': "ACG", 'N': "ACGT",
}

// PatternMatches says whether an IUPAC letter stands for a letter of the reference.
func PatternMatches(letter, base byte) bool { return strings.IndexByte(meanings[letter], base) >= 0 }

// ReadMatches says whether a letter of a read matches one of the reference.
func ReadMatches(letter, base byte) bool { return letter == base && letter != 'N' }

func eachStrand(contigs []string, read string, k int, visit func(place Place, contig, query string)) {
	for i := 0; i < len(contigs) && len(read) > k; i++ {
		visit(Place{Contig: i}, contigs[i], read)
		visit(Place{Contig: i, Reverse: true}, contigs[i], ReverseComplement(read))
	}
}

// Ungapped returns the mismatches of every place that has at most k.
func Ungapped(contigs []string, read string, k int, matches func(letter, base byte) bool) map[Place]int {
	found := map[Place]int{}
	eachStrand(contigs, read, k, func(place Place, contig, query string) {
		for start := 0; start+len(query) <= len(contig); start++ {
			mismatches := 0
			for i := 0; i < len(query) && mismatches <= k; i++ {
				if !matches(query[i], contig[start+i]) {
					mismatches++
				}
			}
			place.End = start + len(query)
			if mismatches <= k {
				found[place] = mismatches
			}
		}
	})
	return found
}

// Gapped returns the edit distance of every place at which it is at most k.
func Gapped(contigs []string, read string, k int) map[Place]int {
	found := map[Place]int{}
	eachStrand(contigs, read, k, func(place Place, contig, query string) {
		// above[end] is the distance of the query's bases so far to the best text that ends there.
		above, row := make([]int16, len(contig)+1), make([]int16, len(contig)+1)
		for i := range len(query) {
			row[0] = int16(i + 1)
			for end := 1; end < len(row); end++ {
				pair := above[end-1]
				if !ReadMatches(query[i], contig[end-1]) {
					pair++
				}
				row[end] = min(pair, above[end]+1, row[end-1]+1)
			}
			above, row = row, above
		}
		for end, edits := range above {
			place.End = end
			if int(edits) <= k {
				found[place] = int(edits)
			}
		}
	})
	return found
}
