package sam

import hts "github.com/biogo/hts/sam"

// appendSplitMatches appends a CIGAR with = and X in place of M, as its MD tells them apart.
func appendSplitMatches(dst, cigar hts.Cigar, md []byte) hts.Cigar {
	matches := 0 // that md has promised, and dst does not yet have
	for _, op := range cigar {
		if op.Type() != hts.CigarMatch {
			dst = append(dst, op)
			continue
		}
		for left := op.Len(); left > 0; {
			switch {
			case matches > 0:
				n := min(matches, left)
				dst = appendJoined(dst, hts.CigarEqual, n)
				matches, left = matches-n, left-n
			case len(md) > 0 && isDigit(md[0]):
				for ; len(md) > 0 && isDigit(md[0]); md = md[1:] {
					matches = 10*matches + int(md[0]-'0')
				}
			case len(md) > 0 && md[0] == '^':
				for len(md) > 0 && !isDigit(md[0]) {
					md = md[1:]
				}
			default:
				dst = appendJoined(dst, hts.CigarMismatch, 1)
				md, left = md[min(1, len(md)):], left-1
			}
		}
	}
	return dst
}

func isDigit(c byte) bool { return c-'0' <= 9 }

// appendJoined lengthens the last operation if that is of the same kind.
func appendJoined(cigar hts.Cigar, kind hts.CigarOpType, length int) hts.Cigar {
	if last := len(cigar) - 1; last >= 0 && cigar[last].Type() == kind {
		cigar, length = cigar[:last], length+cigar[last].Len()
	}
	return append(cigar, hts.NewCigarOp(kind, length))
}
