package stats

import (
	"fmt"
	"strconv"
	"strings"
)

// Summary is the closing summary of a run: lines of text, each with its newline.
// It leaves out what does not apply, such as proper pairs among single reads.
func (s *Stats) Summary() string {
	var text strings.Builder
	c := s.Counts
	reads := Grouped(c.Reads)
	line := func(label string, n, of uint64, remark string) {
		fmt.Fprintf(&text, "%-13s %*s  %6.2f%%%s\n", label, len(reads), Grouped(n), Percent(n, of), remark)
	}
	fmt.Fprintf(&text, "%-13s %s\n", "reads", reads)
	line("unique", c.Unique, c.Reads, "")
	line("multiple", c.Multiple, c.Reads, "")
	line("unmapped", c.Unmapped, c.Reads, "")
	if c.TooManyHits > 0 {
		line("  by -m", c.TooManyHits, c.Reads, "")
	}
	if c.Paired > 0 {
		line("proper", c.Proper, c.Paired, " of paired reads")
	}
	if c.Proved > 0 {
		line("proved", c.Proved, c.Mapped(), " of mapped reads")
	}
	for i, name := range contextNames {
		if m := &c.Methylation; m.Methylated[i]+m.Converted[i] > 0 {
			all := m.Methylated[i] + m.Converted[i]
			fmt.Fprintf(&text, "%-13s %*s  %6.2f%% methylated, of %s cytosines\n",
				name, len(reads), "", Percent(m.Methylated[i], all), Grouped(all))
		}
	}
	if c.Duplicates > 0 {
		line("duplicates", c.Duplicates, c.Mapped(), " of mapped reads")
	}
	if optical := s.Duplication().OpticalDuplicates; optical > 0 {
		line("  optical", 2*optical, c.Mapped(), " of mapped reads")
	}
	if c.Paired > 0 && s.Run.InsertModel != "" && s.Run.InsertModel != Several {
		fmt.Fprintf(&text, "%-13s -I %s\n", "insert model", s.Run.InsertModel)
	}
	if s.Run.Seconds > 0 {
		rate := uint64(float64(c.Reads) / s.Run.Seconds)
		fmt.Fprintf(&text, "%-13s %s reads/s, %.2f s in all\n", "speed", Grouped(rate), s.Run.Seconds)
	}
	return text.String()
}

// Percent is part's share of whole, or 0 when there is no whole.
func Percent(part, whole uint64) float64 {
	if whole == 0 {
		return 0
	}
	return 100 * float64(part) / float64(whole)
}

// Grouped writes n with commas between thousands.
func Grouped(n uint64) string {
	digits := strconv.FormatUint(n, 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}
