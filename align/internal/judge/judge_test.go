package judge

import (
	"fmt"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/proof"
	"github.com/fmalign/fmalign/seqio"
)

const length = 100

var scoring = hit.Scoring{Match: 1, Mismatch: 4, Unknown: 1, GapOpen: 6, GapExtend: 1, Clip: 5}

func newJudge(change func(*Options)) *Judge {
	options := Options{Scoring: scoring, Report: 1}
	if change != nil {
		change(&options)
	}
	return New(&genome.Layout{Segments: []genome.Segment{{End: 1 << 20}}}, options)
}

// part is an ungapped hit of the query's bases from one up to another.
func part(start int, strand dna.Strand, from, to int, mismatches ...int) hit.Hit {
	h := hit.Hit{Start: start, End: start + to - from, From: int32(from), To: int32(to),
		Strand: strand, Flaws: make(dna.Mask, 2), MateSought: true}
	h.Flaws.Mark(0, from)
	h.Flaws.Mark(to, length)
	for _, at := range mismatches {
		h.Flaws.Mark(at, at+1)
	}
	scoring.Rate(&h, to-from-scoring.MismatchLoss()*len(mismatches), length)
	return h
}

func forward(start int, mismatches ...int) hit.Hit {
	return part(start, dna.Forward, 0, length, mismatches...)
}

func backward(start int, mismatches ...int) hit.Hit {
	return part(start, dna.Reverse, 0, length, mismatches...)
}

// searched is a read of which so many seeds of ten bases are resolved, on both strands.
func searched(seeds int, hits ...hit.Hit) Read {
	account := &proof.Seeds{Bases: length, Specific: 10}
	for i := range int32(seeds) {
		account.Resolve(proof.Span{Start: 10 * i, End: 10*i + 10})
	}
	return Read{
		Set:    &hit.Set{Hits: hits, Length: length, MinScore: 30, LeastPaired: 20, Perfect: length, Radius: 28, Ceiling: 65},
		Source: &seqio.Read{Name: []byte("r")}, Rule: &Rule{Min: 100, Max: 600, Peaks: []Peak{{Mean: 400, SD: 50}}},
		Strands: []Strand{{dna.StrandOf(7, dna.Forward), new(dna.Query), account}, {dna.StrandOf(7, dna.Reverse), new(dna.Query), account}},
	}
}

// poorAt gives a read the quality 10 at one base, and 40 at all others.
func poorAt(cycle int, r Read) Read {
	r.Source.Seq, r.Source.Qual = []byte(strings.Repeat("A", length)), []byte(strings.Repeat("I", length))
	r.Source.Qual[cycle] = '+'
	return r
}

// reported writes each read's as "START:MAPQ", with * for a proper pair, + for a supplementary hit and ~ for a secondary one.
func reported(j *Judge, template ...Read) string {
	j.Choose(template)
	var words []string
	for _, v := range j.Decide(template) {
		for _, r := range v.Hits {
			role := map[hts.Flags]string{hts.Supplementary: "+", hts.Secondary: "~"}[r.Flags&^hts.ProperPair]
			words = append(words, fmt.Sprintf("%s%d:%d%s", role, r.Hit.Start, r.MapQ, strings.Repeat("*", int(r.Flags/hts.ProperPair&1))))
		}
		words = append(words, "|")
	}
	return strings.Join(words[:len(words)-1], " ")
}

func TestSingleReads(t *testing.T) {
	for _, c := range []struct {
		name string
		read Read
		want string
	}{
		{"alone", searched(10, forward(1000)), "1000:60"},
		{"nothing ruled out", searched(0, forward(1000)), "1000:0"},
		{"one seed rules out a little", searched(1, forward(1000)), "1000:37"},
		{"a flawed seed rules out nothing, but rivals are rare", searched(1, forward(1000, 5, 95)), "1000:12"},
		{"a rival's mismatch is at a poor base", poorAt(50, searched(10, forward(5000, 50), forward(1000))), "1000:14"},
		{"at a good base", poorAt(51, searched(10, forward(5000, 50), forward(1000))), "1000:32"},
		{"on the other strand", poorAt(50, searched(10, backward(5000, 49), forward(1000))), "1000:14"},
		{"qualities choose between a tie, which stays one",
			poorAt(50, searched(10, forward(5000, 50), forward(1000, 9), forward(7000, 70))), "5000:0"},
		{"a part is as sure as it is alone", searched(10, part(1000, dna.Forward, 0, 60),
			part(3000, dna.Forward, 0, 60, 5), part(9000, dna.Reverse, 0, 40)), "1000:25 +9000:60"},
		{"one mismatch ahead", searched(10, forward(5000, 50), forward(1000)), "1000:25"},
		{"of two rivals", searched(10, forward(5000, 50), forward(1000), backward(7000, 20)), "1000:22"},
		{"below the minimum", searched(10, part(1000, dna.Forward, 0, 29)), ""},
		{"split", searched(10, part(1000, dna.Forward, 0, 60), part(9000, dna.Reverse, 0, 40)), "1000:60 +9000:60"},
	} {
		if got := reported(newJudge(nil), c.read); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestPairs(t *testing.T) {
	for _, c := range []struct {
		name          string
		first, second Read
		want          string
	}{
		{"proper", searched(10, forward(1000)), searched(10, backward(1300)), "1000:60* | 1300:60*"},
		{"one mate settles the other", searched(10, forward(9000), forward(1000)), searched(10, backward(1300)), "1000:60* | 1300:60*"},
		{"the pair outweighs a mismatch", searched(10, forward(9000), forward(1000, 7)),
			searched(10, backward(1300)), "1000:60* | 1300:60*"},
		{"but not six", searched(10, forward(9000), forward(1000, 1, 2, 3, 4, 5, 6)), searched(10, backward(1300)), "9000:60 | 1300:60"},
		{"the likelier insert", searched(10, forward(1150), forward(1000)), searched(10, backward(1300)), "1000:19* | 1300:60*"},
		{"one strand", searched(10, forward(1000)), searched(10, forward(1300)), "1000:60 | 1300:60"},
		{"just too far to be proper", searched(10, forward(9000), forward(1000)), searched(10, backward(1510)), "1000:40 | 1510:60"},
		{"two weak mates", searched(10, part(1000, dna.Forward, 0, 25)),
			searched(10, part(1010, dna.Reverse, 75, 100)), "1000:60 | 1010:60"},
		{"two weak mates on the same bases", searched(10, part(1000, dna.Forward, 0, 25)),
			searched(10, part(1000, dna.Reverse, 75, 100)), "|"},
		{"unless they are long and diverged", searched(10, part(1000, dna.Forward, 0, 60, 1, 2, 3, 4, 5, 6, 7)),
			searched(10, part(1000, dna.Reverse, 75, 100)), "1000:60 | 1000:60"},
		{"two weak mates apart", searched(10, part(1000, dna.Forward, 0, 25)), searched(10, part(9000, dna.Reverse, 75, 100)), "|"},
		{"an unsearched mate takes nothing away", searched(2, forward(1000)), searched(0, backward(9000)), "1000:60 | 9000:0"},
		{"a weak mate beside its partner", searched(10, forward(1000)),
			searched(10, part(1375, dna.Reverse, 75, 100)), "1000:60* | 1375:60*"},
	} {
		if got := reported(newJudge(nil), c.first, c.second); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestReportingOptions(t *testing.T) {
	for want, change := range map[string]func(*Options){
		"1000:25 ~5000:0": func(o *Options) { o.Report = 2 },
		"1000:25":         func(o *Options) { o.Report, o.Strata, o.MaxHits = 5, true, 1 },
		"":                func(o *Options) { o.MaxHits = 2 },
	} {
		if got := reported(newJudge(change), searched(10, forward(7000, 1, 2, 3), forward(5000, 50), forward(1000))); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAReadIsSettledByTheSeedsThatItsHitMatches(t *testing.T) {
	j := newJudge(nil)
	for _, c := range []struct {
		read    Read
		settled bool
		radius  int
	}{
		{searched(0, forward(1000)), false, -1},
		{searched(2, forward(1000)), true, 1},
		{searched(2, forward(1000, 15)), false, 1},
		{searched(3, forward(1000, 15)), true, 2},
		{searched(9), false, 8},
	} {
		template := []Read{c.read}
		j.Choose(template)
		if j.Settled(template) != c.settled || c.read.ProvedRadius() != c.radius {
			t.Errorf("%+v: want settled %v and radius %d", c.read.Strands[0].Seeds, c.settled, c.radius)
		}
	}
}

func TestNoPartIsSoughtInAdapter(t *testing.T) {
	for _, c := range []struct {
		name        string
		first, mate hit.Hit
		want        proof.Span
	}{
		{"the fragment ends with the hit", part(1000, dna.Forward, 0, 50), part(1000, dna.Reverse, 50, 100), proof.Span{}},
		{"the same on the reverse strand", part(1000, dna.Reverse, 50, 100), part(1000, dna.Forward, 0, 50), proof.Span{}},
		{"it goes on for 25 bases", part(1000, dna.Forward, 0, 50), part(1000, dna.Reverse, 25, 100), proof.Span{Start: 50, End: 75}},
		{"it goes on past the read", part(1000, dna.Forward, 0, 50), backward(1300), proof.Span{Start: 50, End: 100}},
		{"the mate starts in another part", part(1000, dna.Forward, 0, 50),
			part(1000, dna.Reverse, 0, 50), proof.Span{Start: 50, End: 100}},
		{"the hit passes the mate's start", part(1000, dna.Forward, 0, 70),
			part(1000, dna.Reverse, 60, 100), proof.Span{Start: 70, End: 100}},
		{"the mate lies elsewhere", part(1000, dna.Forward, 0, 50), part(9000, dna.Reverse, 50, 100), proof.Span{Start: 50, End: 100}},
	} {
		pair := []Read{searched(10, c.first), searched(10, c.mate)}
		newJudge(nil).Choose(pair)
		if pair[0].Part != c.want || pair[0].Blank != (c.want.Len() > 0) {
			t.Errorf("%s: a part is sought in %v, want %v", c.name, pair[0].Part, c.want)
		}
	}
}

func TestMatesRuleOutUnseenPairingsTogether(t *testing.T) {
	for _, c := range []struct {
		name             string
		first, second    Read
		leans, contested bool
	}{
		{"one pairing", searched(1, forward(1000)), searched(1, backward(1300)), true, false},
		{"a close second", searched(1, forward(1000), forward(5000, 50)), searched(1, backward(1300), backward(5300)), true, true},
		{"a distant second", searched(1, forward(1000), forward(5000, 50, 60)), searched(1, backward(1300), backward(5300)), true, false},
		{"mates apart", searched(1, forward(1000)), searched(1, backward(9000)), false, false},
	} {
		j, pair, want := newJudge(nil), []Read{c.first, c.second}, int32(0)
		j.Choose(pair)
		if c.leans {
			want = pair[0].Unseen + pair[1].Unseen
		}
		j.Settled(pair)
		if pair[0].PairUnseen != want || pair[1].Contested != c.contested {
			t.Errorf("%s: got %d and %v, want %d and %v", c.name, pair[0].PairUnseen, pair[1].Contested, want, c.contested)
		}
	}
}

func TestTheBoundAllowsForTheReferencesNs(t *testing.T) {
	for _, c := range []struct {
		runs []genome.Run
		want int
	}{
		{nil, 80},
		{[]genome.Run{{Start: 100, Length: 500}}, 83},
		{[]genome.Run{{Start: 100, Length: 2}, {Start: 9000, Length: 1}}, 86},
		{[]genome.Run{{Start: 100, Length: 2}, {Start: 130, Length: 2}, {Start: 160, Length: 2}}, 92},
	} {
		b, read := newBounder(scoring, false, c.runs), searched(4)
		if got := b.bound(&read); got != c.want {
			t.Errorf("%v: got %d, want %d", c.runs, got, c.want)
		}
	}
}

func TestAMateIsSoughtWhereItWouldBeProper(t *testing.T) {
	j, source := newJudge(nil), backward(5000)
	source.MateSought = false
	pair := []Read{searched(10, source), searched(0)}
	j.Choose(pair)
	windows := j.AppendWindows(nil, pair, 4)
	if len(windows) != 1 || windows[0].ReadStrand != dna.StrandOf(7, dna.Forward) ||
		windows[0].First > 5100-600 || windows[0].Last < 5100-100 {
		t.Errorf("got %+v", windows)
	}
	if again := j.AppendWindows(nil, pair, 4); len(again) > 0 {
		t.Errorf("sought twice: %+v", again)
	}
}

// counted gives a read's forward strand some copies of a string that were not located.
func counted(r Read, rows int32, span proof.Span, differences ...uint16) Read {
	f := proof.Family{Span: span, Rows: rows, Cost: int16(model.Mismatch * len(differences)), Count: uint16(len(differences))}
	copy(f.Differences[:], differences)
	seeds := *r.Strands[0].Seeds
	r.Counted, seeds.Families = true, []proof.Family{f}
	r.Strands[0].Seeds = &seeds
	return r
}

func TestCountedCopiesAreRivals(t *testing.T) {
	whole := proof.Span{End: length}
	for _, c := range []struct {
		name string
		read Read
		want string
	}{
		{"ten that are a mismatch behind", counted(searched(1, forward(1000)), 10, whole, 5), "1000:15"},
		{"a resolved seed shows that they are all known", counted(searched(1, forward(1000)), 10, whole, 50), "1000:37"},
		{"they match where the hit does not", counted(searched(1, forward(1000, 50)), 1, whole, 5), "1000:0"},
		{"they match too little of the hit", counted(searched(1, forward(1000)), 10, proof.Span{End: 40}, 5), "1000:37"},
		{"a clip is cheaper than their mismatch in it",
			counted(searched(3, part(1000, dna.Forward, 0, 97)), 1, whole, 5, 15, 25, 98), "1000:60"},
		{"their string ends at a difference", counted(searched(1, forward(1000)), 10, proof.Span{Start: 1, End: length}), "1000:15"},
	} {
		if got := reported(newJudge(nil), c.read); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestAMismatchTellsLessWhereCountedMatesOverlap(t *testing.T) {
	for mateStart, want := range map[int]int8{1300: 28, 1050: 23, 1000: 18} {
		pair := Template{poorAt(0, searched(1, forward(1000))), searched(1, backward(mateStart))}
		newJudge(nil).Choose(pair)
		if got := pair[0].MismatchCosts(make([]int8, length))[50]; got != want {
			t.Errorf("mate at %d: a mismatch costs %d, want %d", mateStart, got, want)
		}
	}
}

func TestCountedCopiesOfMatesPairOneToOne(t *testing.T) {
	first := counted(searched(1, forward(1000)), 10, proof.Span{End: length}, 5)
	second := counted(searched(1, backward(1300)), 30, proof.Span{End: length}, 5)
	pair := Template{first, second}
	newJudge(nil).Choose(pair)
	if got := PhredOf(adjoining(&pair[0], &pair[1])); got != 40 {
		t.Errorf("ten pairings, each two mismatches behind, are %d units behind, want 40", got)
	}
}
