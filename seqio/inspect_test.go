package seqio

import (
	"fmt"
	"strings"
	"testing"
)

// withQualities returns so many records whose qualities repeat some letters.
func withQualities(count, length int, letters string) string {
	return strings.Repeat(fmt.Sprintf("@r\n%s\n+\n%s\n", strings.Repeat("A", length), strings.Repeat(letters, length)[:length]), count)
}

func TestPhred64IsConvertedOnlyWithoutDoubt(t *testing.T) {
	for name, c := range map[string]struct {
		options Options
		files   []string
		want    bool
	}{
		"Illumina 1.5":             {files: []string{withQualities(5, 36, "hhfaVB")}, want: true},
		"Solexa":                   {files: []string{withQualities(5, 36, "hZ;")}, want: true},
		"a poor run":               {files: []string{withQualities(5, 36, "BDGJMPSVZ")}, want: true},
		"after a failed tile":      {files: []string{withQualities(5*batchReads, 36, "B") + withQualities(5, 36, "hB")}, want: true},
		"shown by the mates":       {files: []string{withQualities(5, 36, "B"), withQualities(5, 36, "hB")}, want: true},
		"given":                    {options: Options{Phred64: true}, files: []string{withQualities(5, 36, "I")}, want: true},
		"denied":                   {options: Options{Phred33: true}, files: []string{withQualities(5, 36, "hB")}},
		"constant":                 {files: []string{withQualities(5, 150, "I")}},
		"constant 60":              {files: []string{withQualities(5, 150, "]")}},
		"AVITI":                    {files: []string{withQualities(5, 150, "?DINSX")}},
		"a consensus":              {files: []string{withQualities(5, 150, "{hS")}},
		"a long read":              {files: []string{withQualities(5, 3000, "hS")}},
		"one low quality anywhere": {files: []string{withQualities(50, 36, "hB") + withQualities(1, 36, "h#")}},
	} {
		reads := mustRead(t, c.options, c.files...)
		if converted := !strings.HasSuffix(c.files[len(c.files)-1], reads[len(reads)-1].qual+"\n"); converted != c.want {
			t.Errorf("%s: the last read has the qualities %s", name, reads[len(reads)-1].qual)
		}
	}
}

func TestAChangeOfEncodingIsAnError(t *testing.T) {
	old, usual := withQualities(2*batchReads, 36, "hfB"), withQualities(2*batchReads, 36, "IF#")
	_, err := readAll(t, Options{}, usual+old)
	wantError(t, err, fmt.Sprint("record ", 2*batchReads+1), "Phred+64", "--phred33")
	_, err = readAll(t, Options{}, old+usual)
	wantError(t, err, fmt.Sprint("record ", 2*batchReads+1), "too low")
	mustRead(t, Options{Phred33: true}, usual+old)
}

// numbered returns names in some formats, with each number in turn.
func numbered(count int, formats ...string) (names []string) {
	for i := range count {
		for _, format := range formats {
			names = append(names, fmt.Sprintf(format, i+1))
		}
	}
	return names
}

func TestAnInterleavedFileIsToldByItsNames(t *testing.T) {
	for name, c := range map[string]struct {
		text  string
		pairs int
	}{
		"equal names":         {named(numbered(3*batchReads, "p%d", "p%d")...), 3 * batchReads},
		"suffixes":            {named("a/1", "a/2"), 1},
		"from the SRA":        {named(numbered(20, "S.%d.1", "S.%d.2")...), 20},
		"with some singles":   {named(numbered(batchReads, "p%d/1", "p%d/2", "s%dx")...), batchReads},
		"counted reads":       {named(numbered(50, "S.%d")...), 0},
		"two numbered reads":  {named("x_1", "x_2"), 0},
		"numbered probes":     {">" + strings.Join(numbered(20, "g%d_1", "g%d_2"), "\nACGT\n>") + "\nACGT\n", 0},
		"one name for all":    {named("r", "r", "r", "r"), 0},
		"one name used twice": {named("a", "a", "b", "c", "d", "e"), 0},
	} {
		for _, find := range []bool{true, false} {
			pairs := strings.Count(describe(mustRead(t, Options{FindPairs: find}, c.text)), ":2")
			if find && pairs != c.pairs || !find && pairs > 0 {
				t.Errorf("%s, with FindPairs %v: %d pairs", name, find, pairs)
			}
		}
	}
}

func TestTwoFilesOfOneMateAreAnError(t *testing.T) {
	_, err := readAll(t, Options{}, named("a 1:N:0:AC"), named("a 1:N:0:AC"))
	wantError(t, err, "both say that they hold mate 1", "--ignore-names")
}

func TestSolexaQualitiesAreConvertedByTheirOwnScale(t *testing.T) {
	for _, c := range []struct {
		options     Options
		given, want string
	}{
		{Options{}, ";@EIJh", `"$'++I`},
		{Options{}, "@@EIJh", `!!&*+I`},
		{Options{Phred64: true, Solexa: true}, "@@EIJh", `$$'++I`},
		{Options{Phred64: true}, ";@EIJh", `!!&*+I`},
	} {
		if got := mustRead(t, c.options, withQualities(1, 6, c.given))[0].qual; got != c.want {
			t.Errorf("%s: want %s, got %s", c.given, c.want, got)
		}
	}
}

func TestMatesWithUnknownNamesDoNotPassForSingleReads(t *testing.T) {
	for _, formats := range [][]string{{"x%d_R1", "x%d_R2"}, {"x%d/1", "x%d/3"}, {"x%d/f", "x%d/r"}} {
		text := named(numbered(20, formats...)...)
		for _, options := range []Options{{Interleaved: true}, {FindPairs: true}} {
			_, err := readAll(t, options, text)
			wantError(t, err, "look like mates", "--ignore-names")
		}
		mustRead(t, Options{}, text)
		mustRead(t, Options{Interleaved: true, IgnoreNames: true}, text)
	}
}

func TestAnInterleavedFileWithoutAPairGetsAWarning(t *testing.T) {
	alone := named(numbered(3*batchReads, "r%d")...)
	for text, want := range map[string]int{alone: 1, alone + named("p/1", "p/2"): 0} {
		var warnings []string
		mustRead(t, Options{Interleaved: true, Warn: func(message string) { warnings = append(warnings, message) }}, text)
		if len(warnings) != want || want > 0 && !strings.Contains(warnings[0], "--ignore-names") {
			t.Errorf("want %d warnings, got %q", want, warnings)
		}
	}
}
