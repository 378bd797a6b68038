package sam

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
)

// crowded has templates of every orientation, with and without clips, on so few places that most are duplicates. No two have one score.
func crowded() *fixture {
	rng, f := rand.New(rand.NewPCG(5, 6)), new(fixture)
	for i, score := range rng.Perm(2000) {
		mates := [][]uint8{{0}, {1, 2}, {1, 2}}[rng.IntN(3)]
		for _, mate := range mates {
			quality := []byte(strings.Repeat("0", 80))
			for at, left := 0, score; left > 0 && mate < 2; at, left = at+1, left-25 {
				quality[at] += byte(min(left, 25))
			}
			hits := []align.Alignment{newHit(2*rng.IntN(2), 1000*(i%20)+5*rng.IntN(2)+75*rng.IntN(2), []string{"80M", "5S75M", "75M5S"}[rng.IntN(3)], hts.Reverse*hts.Flags(rng.IntN(2)))}
			if rng.IntN(10) == 0 {
				hits = append(hits, newHit(0, 500, "40S40M", hts.Supplementary))
			}
			// Of mates that start together on one strand, samtools may flag only one.
			if mate == 2 && (rng.IntN(5) == 0 || fivePrime(&hits[0]) == fivePrime(&f.results[len(f.results)-1].Alignments[0])) {
				hits = nil
			}
			f.add(newRead(fmt.Sprint("r", i), strings.Repeat("A", 80), string(quality), mate), hits...)
		}
	}
	return f
}

func TestDuplicatesAreThoseOfSamtools(t *testing.T) {
	f := crowded()
	want := samtools(t, f.output(t, Options{Sort: true}), "markdup", "--no-PG", "-O", "sam", "-", "-")
	for _, o := range []Options{{}, {Format: BAM, SortMemory: 1}} {
		o.Sort, o.MarkDuplicates = true, true
		got := f.output(t, o)
		sameLines(t, samtools(t, got, "view"), samtools(t, []byte(want), "view"))
		if count := samtools(t, got, "view", "-c", "-f", "DUP"); len(count) < len("100\n") {
			t.Errorf("only %s reads are duplicates", count)
		}
	}
}

func TestDuplicatesStayWithinTheirLibrary(t *testing.T) {
	f := new(fixture)
	for _, group := range []string{"a", "b", "c"} {
		read := newRead(group, "ACGT", "IIII", 0)
		read.Tags = []byte("RGZ" + group + "\x00")
		f.add(read, newHit(0, 7, "4M", 0))
	}
	got := string(f.output(t, Options{Sort: true, MarkDuplicates: true, HeaderLines: []string{"@RG\tID:a\tLB:1", "@RG\tID:b\tLB:2", "@RG\tID:c\tLB:1"}}))
	if strings.Count(got, "\t1024\t") != 1 || !strings.Contains(got, "c\t1024\t") {
		t.Errorf("got %s", got)
	}
}
