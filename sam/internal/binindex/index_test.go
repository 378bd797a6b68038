package binindex_test

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fmalign/fmalign/sam/internal/bgzf"
	"github.com/fmalign/fmalign/sam/internal/binindex"
)

const (
	contigs, emptyContig = 3, 1
	unplaced             = 5
)

// nearAnEdge returns a region at the edge of a bin of any level, where mistakes would show.
func nearAnEdge(rng *rand.Rand, contigLength int) (start, end int) {
	edge := min(rng.IntN(10)<<(14+3*rng.IntN(6)), contigLength)
	reach := []int{2, 150, 40_000}[rng.IntN(3)]
	start = max(0, min(edge-reach+rng.IntN(2*reach), contigLength-1))
	return start, min(start+1+rng.IntN(reach), contigLength)
}

func sortedRecords(rng *rand.Rand, contigLength int) (records []binindex.Record) {
	for range 3000 {
		start, end := nearAnEdge(rng, contigLength)
		records = append(records, binindex.Record{Contig: 2 * rng.IntN(2), Start: start,
			End: end, Mapped: rng.IntN(9) > 0, Size: 40 + rng.IntN(600)})
	}
	slices.SortFunc(records, func(a, b binindex.Record) int { return cmp.Or(a.Contig-b.Contig, a.Start-b.Start) })
	return append(records, slices.Repeat([]binindex.Record{{Contig: -1, Start: -1, Size: 50}}, unplaced)...)
}

// indexOf writes blank records as BGZF and indexes them. It finds where each lies from the file's own blocks.
func indexOf(t *testing.T, records []binindex.Record, contigLength int) (parsed parsedIndex, places []chunk) {
	t.Helper()
	const headerBytes = 123
	file, x := bytes.NewBuffer(make([]byte, headerBytes)), binindex.New(contigs, contigLength)
	w := bgzf.NewWriter(file, headerBytes, 1, func() *bgzf.Compressor { return bgzf.NewCompressor(bgzf.Fast) })
	for _, r := range records {
		x.Add(r)
		if err := w.Append(make([]byte, r.Size)); err != nil {
			t.Fatal(err)
		}
	}
	blocks, err := w.Finish()
	if err != nil {
		t.Fatal(err)
	}
	block, within := headerBytes, 0
	for _, r := range records {
		begin := uint64(block<<16 | within)
		next := block + int(binary.LittleEndian.Uint16(file.Bytes()[block+16:])) + 1
		holds := int(binary.LittleEndian.Uint32(file.Bytes()[next-4:]))
		within += r.Size
		if within >= holds {
			block, within = next, within-holds
		}
		places = append(places, chunk{begin, uint64(block<<16 | within)})
	}
	return parse(t, x.Encode(blocks), x.Suffix()), places
}

func covers(chunks []chunk, place chunk) bool {
	return slices.ContainsFunc(chunks, func(c chunk) bool { return c.Begin <= place.Begin && place.End <= c.End })
}

func eachFormat(t *testing.T, test func(t *testing.T, rng *rand.Rand, contigLength int)) {
	for name, contigLength := range map[string]int{"BAI": 1 << 29, "CSI": 1<<31 - 1} {
		t.Run(name, func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 1)), contigLength) })
	}
}

func TestQueriesFindEveryOverlappingRecord(t *testing.T) {
	eachFormat(t, func(t *testing.T, rng *rand.Rand, contigLength int) {
		records := sortedRecords(rng, contigLength)
		x, places := indexOf(t, records, contigLength)
		overlapping, read := 0, 0
		for range 1000 {
			contig := rng.IntN(contigs)
			start, end := nearAnEdge(rng, contigLength)
			chunks := x.query(contig, start, end)
			for i, r := range records {
				found := covers(chunks, places[i])
				if found {
					read++
				}
				if r.Contig == contig && r.Start < end && r.End > start {
					overlapping++
					if !found {
						t.Fatalf("a query from %d to %d misses %+v", start, end, r)
					}
				}
			}
		}
		if overlapping == 0 || read > 10*overlapping {
			t.Errorf("the queries read %d records to find %d", read, overlapping)
		}
	})
}

func TestRecordsAreBinnedAndCounted(t *testing.T) {
	eachFormat(t, func(t *testing.T, rng *rand.Rand, contigLength int) {
		records := sortedRecords(rng, contigLength)
		x, places := indexOf(t, records, contigLength)
		var summaries [contigs][]chunk
		for i, r := range records[:len(records)-unplaced] {
			if bin := reg2bin(r.Start, r.End, x.depth); !covers(x.contigs[r.Contig].chunks[bin], places[i]) {
				t.Fatalf("bin %d lacks %+v", bin, r)
			}
			if summaries[r.Contig] == nil {
				summaries[r.Contig] = []chunk{places[i], {}}
			}
			extent, counts := &summaries[r.Contig][0], &summaries[r.Contig][1]
			extent.End = places[i].End
			if r.Mapped {
				counts.Begin++
			} else {
				counts.End++
			}
		}
		for contig, want := range summaries {
			if got := x.summary(contig); !slices.Equal(got, want) {
				t.Errorf("contig %d is summed up as %v, want %v", contig, got, want)
			}
		}
		if bins := len(x.contigs[emptyContig].chunks); bins != 0 || x.unplaced != unplaced {
			t.Errorf("the empty contig has %d bins, and %d records have no place", bins, x.unplaced)
		}
	})
}

func TestCSIIsOnlyForWhatBAICannotAddress(t *testing.T) {
	for longest, want := range map[int]string{1: ".bai", 1 << 29: ".bai", 1<<29 + 1: ".csi"} {
		if got := binindex.New(1, longest).Suffix(); got != want {
			t.Errorf("a contig of %d bases gets a %s", longest, got)
		}
	}
}

func TestRecordBinIsTheSpecifications(t *testing.T) {
	if got := binindex.RecordBin(-1, 0); got != 4680 {
		t.Errorf("a record with no place is in bin %d", got)
	}
	rng := rand.New(rand.NewPCG(2, 2))
	for range 5000 {
		start, end := nearAnEdge(rng, 1<<29)
		if got, want := binindex.RecordBin(start, end), reg2bin(start, end, 5); uint32(got) != want {
			t.Fatalf("%d to %d is in bin %d, want %d", start, end, got, want)
		}
	}
}
