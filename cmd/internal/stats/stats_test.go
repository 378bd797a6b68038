package stats

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"reflect"
	"strconv"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/seqio"
)

var testContigs = []index.Contig{
	{Name: "a", Length: 300_007}, {Name: "b", Length: 200}, {Name: "c", Length: 210}, {Name: "d", Length: 150_001},
}

// A simulation is random pairs, with what they hold counted base by base as they were made.
type simulation struct {
	reads   []seqio.Read
	results []align.Result
	cycles  [2]Cycles
	depth   [][]uint64
}

func simulate(seed uint64, pairs int) *simulation {
	rng := rand.New(rand.NewPCG(seed, 0))
	s := new(simulation)
	for _, contig := range testContigs {
		s.depth = append(s.depth, make([]uint64, contig.Length))
	}
	for i := range 2 * pairs {
		read, result := seqio.Read{Mate: uint8(1 + i%2), Seq: []byte("ACGT")}, align.Result{Radius: rng.IntN(8) - 1}
		if rng.IntN(10) > 0 {
			a, bases := randomAlignment(rng)
			read.Seq, result.Alignments = bytes.Repeat([]byte("A"), len(bases)), []align.Alignment{a}
			s.countBases(&s.cycles[i%2], a, bases)
		}
		s.reads, s.results = append(s.reads, read), append(s.results, result)
	}
	return s
}

// randomAlignment also gives each base of the read as S, I, X or =, along the forward strand.
func randomAlignment(rng *rand.Rand) (a align.Alignment, bases []byte) {
	span, matches := 0, 0
	add := func(op hts.CigarOpType, n int, letter string) {
		a.Cigar, bases = append(a.Cigar, hts.NewCigarOp(op, n)), append(bases, strings.Repeat(letter, n)...)
	}
	differ := func(text string) {
		a.MD, matches = append(strconv.AppendInt(a.MD, int64(matches), 10), text...), 0
		a.Edits++
	}
	if rng.IntN(3) == 0 {
		add(hts.CigarSoftClipped, 1+rng.IntN(9), "S")
	}
	for blocks := rng.IntN(3); blocks >= 0; blocks-- {
		n := 1 + rng.IntN(40)
		add(hts.CigarMatch, n, "=")
		span += n
		for i := len(bases) - n; i < len(bases); i++ {
			if rng.IntN(8) > 0 {
				matches++
				continue
			}
			bases[i] = 'X'
			differ("C")
		}
		if blocks > 0 && rng.IntN(2) == 0 {
			add(hts.CigarInsertion, 1+rng.IntN(3), "I")
		} else if blocks > 0 {
			add(hts.CigarDeletion, 2, "")
			differ("^GT")
			span += 2
		}
	}
	if rng.IntN(3) == 0 {
		add(hts.CigarSoftClipped, 1+rng.IntN(9), "S")
	}
	a.MD = strconv.AppendInt(a.MD, int64(matches), 10)
	a.Contig, a.MapQ, a.Flags = rng.IntN(len(testContigs)), rng.IntN(61), hts.Reverse*hts.Flags(rng.IntN(2))
	a.Start = rng.IntN(testContigs[a.Contig].Length - span + 1)
	a.End = a.Start + span
	return a, bases
}

func (s *simulation) countBases(c *Cycles, a align.Alignment, bases []byte) {
	for cycle, base := range bases {
		if a.Flags&hts.Reverse != 0 {
			cycle = len(bases) - 1 - cycle
		}
		c.Bases.count(cycle)
		if base != 'S' {
			c.Aligned.count(cycle)
		}
		if base == 'X' {
			c.Mismatches.count(cycle)
		}
	}
	for position := a.Start; position < a.End; position++ {
		s.depth[a.Contig][position]++
	}
}

func collect(sample string, reads []seqio.Read, results []align.Result) *Stats {
	c := NewCollector(testContigs, true)
	c.Add(reads, results)
	return Total(Run{Sample: sample}, []*Collector{c, NewCollector(testContigs, true)}, nil)
}

func toJSON(t *testing.T, s *Stats) string {
	t.Helper()
	var text strings.Builder
	if err := s.WriteJSON(&text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestCyclesAndCoverageEqualCountingEachBase(t *testing.T) {
	sim := simulate(1, 5000)
	got := collect("s", sim.reads, sim.results)
	if !reflect.DeepEqual(got.Cycles, sim.cycles) {
		t.Errorf("cycles:\n got %v\nwant %v", got.Cycles, sim.cycles)
	}
	depths := [][]uint64{sim.depth[0], append(sim.depth[1], sim.depth[2]...), sim.depth[3]}
	if len(got.Coverage.Segments) != len(depths) {
		t.Fatalf("%d segments, want the two short contigs to share one of 3", len(got.Coverage.Segments))
	}
	for i, segment := range got.Coverage.Segments {
		want := make(Histogram, len(segment.Bases))
		for position, depth := range depths[i] {
			want[position*len(want)/len(depths[i])] += depth
		}
		if !reflect.DeepEqual(segment.Bases, want) {
			t.Errorf("segment %s:\n got %v\nwant %v", segment.Name, segment.Bases, want)
		}
	}
}

func TestOutcomesAndSummary(t *testing.T) {
	placed := func(start, mapQ, edits, radius int, flags hts.Flags) align.Result {
		return align.Result{Radius: radius, Proved: radius >= edits, Alignments: []align.Alignment{{
			Start: start, End: start + 20, MapQ: mapQ, Edits: edits, Flags: flags,
			Cigar: hts.Cigar{hts.NewCigarOp(hts.CigarMatch, 20)},
		}}}
	}
	seq, adapter := []byte("AAAAAAAAAAAAAAAAAAAA"), []byte("TTAGATCGGAAGAGCACACG")
	s := collect("s",
		[]seqio.Read{{Seq: seq, Mate: 1}, {Seq: seq, Mate: 2}, {Seq: adapter, Mate: 1}, {Seq: adapter, Mate: 2}, {Seq: seq}},
		[]align.Result{
			placed(380, 60, 1, 1, hts.ProperPair), placed(100, 4, 2, 1, hts.ProperPair),
			placed(0, 0, 0, -1, 0), {Radius: 3}, {Radius: -1, TooManyHits: true},
		})
	if s.InsertSize.Sum() != 1 || s.InsertSize.At(300) != 1 {
		t.Errorf("insert sizes %v, want one of 300", s.InsertSize)
	}
	if !reflect.DeepEqual(s.Adapters, map[string]uint64{"Illumina TruSeq": 1}) {
		t.Errorf("adapters %v, want only that of the unmapped read", s.Adapters)
	}
	s.Run = Run{InsertModel: "300,20", Seconds: 0.002}
	want := `reads         5
unique        2   40.00%
multiple      1   20.00%
unmapped      2   40.00%
  by -m       1   20.00%
proper        2   50.00% of paired reads
proved        1   33.33% of mapped reads
insert model  -I 300,20
speed         2,500 reads/s, 0.00 s in all
`
	if got := s.Summary(); got != want {
		t.Errorf("summary:\n%s\nwant:\n%s", got, want)
	}
}

func TestShardsAddUpThroughJSON(t *testing.T) {
	sim := simulate(2, 900)
	var files []*Stats
	for _, shard := range []struct {
		sample   string
		from, to int
	}{{"s", 0, 0}, {"s", 0, 2}, {"other", 0, 100}, {"s", 2, 2}, {"s", 2, 1800}} {
		written := collect(shard.sample, sim.reads[shard.from:shard.to], sim.results[shard.from:shard.to])
		if shard.from == shard.to {
			written = Total(written.Run, nil, nil)
		}
		file, err := Read("shard", strings.NewReader(toJSON(t, written)))
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	before := toJSON(t, files[1])
	samples, err := BySample(files)
	if err != nil || len(samples) != 2 {
		t.Fatalf("%d samples, error %v", len(samples), err)
	}
	if got, want := toJSON(t, samples[0]), toJSON(t, collect("s", sim.reads, sim.results)); got != want {
		t.Errorf("shards:\n%s\nwhole:\n%s", got, want)
	}
	if toJSON(t, files[1]) != before {
		t.Error("BySample changed its input")
	}
}

func TestUnlikeRunsDoNotAddUp(t *testing.T) {
	otherMode := collect("s", nil, nil)
	otherMode.Run.Mode = "-v 2"
	changed := append([]index.Contig{{Name: "a", Length: testContigs[0].Length, MD5: [16]byte{1}}}, testContigs[1:]...)
	otherReference := Total(Run{Sample: "s"}, []*Collector{NewCollector(changed, true)}, nil)
	for want, other := range map[string]*Stats{"mode": otherMode, "different references": otherReference} {
		if _, err := BySample([]*Stats{collect("s", nil, nil), other}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one about %s", err, want)
		}
	}
}

func TestReadRefusesBadFiles(t *testing.T) {
	sim := simulate(3, 50)
	good := toJSON(t, collect("s", sim.reads, sim.results))
	edit := func(from, to string) string { return strings.Replace(good, from, to, 1) }
	for _, test := range []struct{ text, want string }{
		{"", "not a statistics file"},
		{"@HD\tVN:1.6\n", "not a statistics file"},
		{`{"reads": 3}`, "not a statistics file"},
		{`[1]`, "not a statistics file"},
		{good + strings.Repeat(" ", maxFileSize), "not a statistics file"},
		{good[:len(good)/2], "damaged or cut"},
		{good + good, "damaged or cut"},
		{edit(`"format_version":1`, `"format_version":2`), "format version 2"},
		{edit(`"reads":100`, `"reads":-100`), "damaged"},
		{edit(`"reads":100`, `"reads":101`), "do not add up"},
		{edit(`"proper":0`, `"proper":101`), "larger than"},
		{edit(`"mapq":[`, `"mapq":[1,`), "mapq"},
		{edit(`"radius":[`, `"radius":[101,`), "more reads"},
		{edit(`"mismatches":[`, `"mismatches":[999,`), "cycle 1"},
		{edit(`"length":410`, `"length":0`), "impossible size"},
		{edit(`"segments"`, `"other"`), "coverage is missing"},
	} {
		_, err := Read("x.json", strings.NewReader(test.text))
		if err == nil || !strings.HasPrefix(err.Error(), "x.json: ") || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%.40q: error %v, want %q", test.text, err, test.want)
		}
	}
}

func TestSizeIsBoundedOnAnyReference(t *testing.T) {
	for name, shape := range map[string]struct{ contigs, longEvery, long int }{
		"a million contigs":     {1_000_000, 1, 500},
		"16 Gbp":                {21, 1, 800_000_000},
		"long and short, mixed": {1_000_000, 1200, 19_000_000},
	} {
		contigs := make([]index.Contig, shape.contigs)
		for i := range contigs {
			contigs[i] = index.Contig{Name: "scaffold", Length: 500}
			if i%shape.longEvery == 0 {
				contigs[i].Length = shape.long
			}
		}
		c, last := NewCollector(contigs, true), len(contigs)-1
		c.Add([]seqio.Read{{Seq: []byte("ACGT")}}, []align.Result{{Alignments: []align.Alignment{{
			Contig: last, Start: contigs[last].Length - 4, End: contigs[last].Length, Cigar: hts.Cigar{hts.NewCigarOp(hts.CigarMatch, 4)},
		}}}})
		text := toJSON(t, Total(Run{}, []*Collector{c}, nil))
		if _, err := Read(name, strings.NewReader(text)); err != nil || len(text) > 150_000 || !strings.HasSuffix(text, "4]}]}}\n") {
			t.Errorf("%s: %d bytes ending in %q, error %v", name, len(text), text[len(text)-20:], err)
		}
	}
}

func TestAddDoesNotAllocate(t *testing.T) {
	sim := simulate(4, 1000)
	for _, detailed := range []bool{false, true} {
		c := NewCollector(testContigs, detailed)
		if n := testing.AllocsPerRun(5, func() { c.Add(sim.reads, sim.results) }); n != 0 {
			t.Errorf("detailed %v: %v allocations a batch", detailed, n)
		}
	}
}

func BenchmarkAdd(b *testing.B) {
	sim := simulate(5, 1024)
	for _, detailed := range []bool{false, true} {
		b.Run(fmt.Sprint("detailed=", detailed), func(b *testing.B) {
			c := NewCollector(testContigs, detailed)
			for b.Loop() {
				c.Add(sim.reads, sim.results)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(sim.reads)), "ns/read")
		})
	}
}
