package genome_test

import (
	"bytes"
	"crypto/md5"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/internal/genome"
)

// randomLayout mixes tiny stretches with long ones, so that some cells of a directory hold many and some none.
func randomLayout(rng *rand.Rand, contigs int) *genome.Layout {
	size := func() int { return 1 + rng.IntN([]int{3, 3, 40, 2000}[rng.IntN(4)]) }
	l, end := new(genome.Layout), 0
	for i := range contigs {
		contig := genome.Contig{Name: "c" + strconv.Itoa(i), MD5: md5.Sum([]byte{byte(i)})}
		for part := range 1 + rng.IntN(3) {
			contig.Length += min(part, 1) * size()
			segment := genome.Segment{Start: end, End: end + size(), Contig: int32(i), Offset: int32(contig.Length)}
			l.Segments, end, contig.Length = append(l.Segments, segment), segment.End, segment.InContig(segment.End)
		}
		l.Contigs = append(l.Contigs, contig)
	}
	for start := size() - 1; start < end; start += size() - 1 {
		run := genome.Run{Start: start, Length: int32(min(size(), end-start)), Letter: "NRY"[rng.IntN(3)]}
		l.Runs, start = append(l.Runs, run), run.End()
	}
	l.Prepare()
	return l
}

func sameLists(a, b *genome.Layout) bool {
	return reflect.DeepEqual(a.Contigs, b.Contigs) && slices.Equal(a.Segments, b.Segments) && slices.Equal(a.Runs, b.Runs)
}

func where[T any](list []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(list), func(item T) bool { return !keep(item) })
}

func TestLookupsEqualAScanOfTheLists(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, contigs := range []int{1, 2, 7, 150} {
		l := randomLayout(rng, contigs)
		positions := []int{-70, l.End() + 5000}
		for _, s := range l.Segments {
			positions = append(positions, s.Start, s.End-1, s.End)
		}
		for _, r := range l.Runs {
			positions = append(positions, r.Start-1, r.Start, r.End()-1, r.End())
		}
		for _, start := range positions {
			if got, want := l.SegmentAt(start), len(where(l.Segments, func(s genome.Segment) bool { return s.End <= start })); got != want {
				t.Fatalf("position %d is in segment %d, want %d", start, got, want)
			}
			for _, end := range []int{start + 1, start + 1 + rng.IntN(3000)} {
				want := where(l.Runs, func(r genome.Run) bool { return r.Start < end && r.End() > start })
				if got := l.RunsIn(start, end); !slices.Equal(got, want) {
					t.Fatalf("from %d to %d are the runs %v, want %v", start, end, got, want)
				}
			}
		}
	}
}

func TestSegmentsInEqualsAScanOfTheList(t *testing.T) {
	l := randomLayout(rand.New(rand.NewPCG(2, 2)), 40)
	for contig := range l.Contigs {
		own := where(l.Segments, func(s genome.Segment) bool { return int(s.Contig) == contig })
		var edges []int
		for _, s := range own {
			start, end := int(s.Offset), int(s.Offset)+s.End-s.Start
			edges = append(edges, start-1, start, start+1, end-1, end, end+1)
		}
		for _, start := range edges {
			for _, end := range where(edges, func(end int) bool { return end > start }) {
				want := where(own, func(s genome.Segment) bool { return int(s.Offset) < end && int(s.Offset)+s.End-s.Start > start })
				if got := l.SegmentsIn(contig, start, end); !slices.Equal(got, want) {
					t.Fatalf("contig %d from %d to %d has the segments %v, want %v", contig, start, end, got, want)
				}
			}
		}
	}
}

func TestLayoutSurvivesEncoding(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for contigs := 1; contigs < 40; contigs++ {
		l := randomLayout(rng, contigs)
		got, err := genome.DecodeLayout(genome.AppendLayout(nil, l), l.End())
		if err != nil || !sameLists(&got, l) || got.SegmentAt(l.End()-1) != len(l.Segments)-1 {
			t.Fatalf("a layout of %d contigs comes back changed (%v)", contigs, err)
		}
	}
}

const sampleRows = 1024

func sampleLayout() *genome.Layout {
	return &genome.Layout{
		Contigs: []genome.Contig{
			{Name: "a", Length: 300, MD5: [16]byte([]byte("0123456789abcdef"))},
			{Name: "bc", Length: 5, MD5: [16]byte([]byte("fedcba9876543210"))},
		},
		Segments: []genome.Segment{{Start: 0, End: 10}, {Start: 10, End: 30, Offset: 280}, {Start: 30, End: 35, Contig: 1}},
		Runs:     []genome.Run{{Start: 6, Length: 8, Letter: 'N'}, {Start: 34, Length: 1, Letter: 'R'}},
	}
}

func TestLayoutIsEncodedAsDocumented(t *testing.T) {
	want := strings.Join([]string{
		"\x02\x03\x02",
		"\xac\x02\x01a0123456789abcdef", "\x05\x02bcfedcba9876543210",
		"\x00\x0a", "\x98\x02\x14", "\x00\x05",
		"\x06\x08N", "\x14\x01R",
	}, "")
	if got := genome.AppendLayout([]byte("x"), sampleLayout()); string(got) != "x"+want {
		t.Errorf("got %q\nwant %q", got[1:], want)
	}
}

func TestDamagedLayoutsAreRefused(t *testing.T) {
	sound := genome.AppendLayout(nil, sampleLayout())
	if got, err := genome.DecodeLayout(sound, sampleRows); err != nil || !sameLists(&got, sampleLayout()) {
		t.Fatalf("the sound layout gives %+v, %v", got, err)
	}
	damaged := map[string][]byte{
		"a byte after the end": append(bytes.Clone(sound), 0),
		"2^56 contigs":         append([]byte("\x80\x80\x80\x80\x80\x80\x80\x80\x01"), sound[1:]...),
	}
	for length := range sound {
		damaged["a cut at "+strconv.Itoa(length)] = sound[:length]
	}
	for name, damage := range map[string]func(*genome.Layout){
		"no contigs":                  func(l *genome.Layout) { *l = genome.Layout{} },
		"no name":                     func(l *genome.Layout) { l.Contigs[0].Name = "" },
		"a contig with no segment":    func(l *genome.Layout) { l.Segments, l.Runs = l.Segments[:2], nil },
		"a segment with no contig":    func(l *genome.Layout) { l.Contigs = l.Contigs[:1] },
		"a contig's start left out":   func(l *genome.Layout) { l.Segments[0].Offset = 1 },
		"a contig's end left out":     func(l *genome.Layout) { l.Contigs[1].Length++ },
		"a segment beyond its contig": func(l *genome.Layout) { l.Segments[2].End++ },
		"overlapping segments":        func(l *genome.Layout) { l.Segments[1].Offset, l.Contigs[0].Length = 9, 29 },
		"more text than rows":         func(l *genome.Layout) { l.Contigs[1].Length, l.Segments[2].End = sampleRows-29, sampleRows+1 },
		"overlapping runs":            func(l *genome.Layout) { l.Runs[1].Start = 13 },
		"an empty run":                func(l *genome.Layout) { l.Runs[0].Length = 0 },
		"a run into the padding":      func(l *genome.Layout) { l.Runs[1].Length = 2 },
		"a run of no letter":          func(l *genome.Layout) { l.Runs[0].Letter = '*' },
	} {
		l := sampleLayout()
		damage(l)
		damaged[name] = genome.AppendLayout(nil, l)
	}
	for name, data := range damaged {
		if _, err := genome.DecodeLayout(data, sampleRows); err == nil {
			t.Errorf("a layout with %s is accepted", name)
		}
	}
}
