package sam

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/internal/testgenome"
)

func gunzip(t *testing.T, compressed []byte) []byte {
	t.Helper()
	r, err := gzip.NewReader(bytes.NewReader(compressed))
	must(t, err)
	data, err := io.ReadAll(r)
	must(t, err)
	return data
}

func TestOrderEqualsSamtoolsSort(t *testing.T) {
	f := randomFixture(testContigs, 3000)
	want := samtools(t, []byte(samtools(t, f.output(t, Options{}), "sort", "-u")), "view")
	wantRecords(t, f, Options{Sort: true, SortMemory: 200_000, TempDir: t.TempDir()}, want)
}

func TestSortedBytesDependOnlyOnTheRecords(t *testing.T) {
	f := randomFixture(testContigs, 4000)
	for _, format := range []Format{SAM, BAM, UncompressedBAM} {
		var want []byte
		for _, c := range []struct{ memory, threads, batch int }{{0, 1, 10_000}, {1, 2, 7}, {500_000, 8, 300}} {
			var out bytes.Buffer
			o := Options{Format: format, Sort: true, SortMemory: int64(c.memory), Threads: c.threads, TempDir: t.TempDir()}
			bins, err := f.writeTo(t, &out, o, c.batch)
			must(t, err)
			if got := append(out.Bytes(), bins...); want == nil {
				want = got
			} else if !bytes.Equal(got, want) {
				t.Errorf("format %d differs with %+v", format, c)
			}
		}
	}
}

func TestASmallSortedFileIsCompressedMoreTightly(t *testing.T) {
	// The records are in order already, so only the compression differs.
	f, rng := new(fixture), rand.New(rand.NewPCG(7, 8))
	contig := testgenome.Random(rng, 10_100)
	for start := 0; start < 10_000; start += 5 {
		quality := strings.NewReplacer("A", "F", "C", "F", "G", ":", "T", ",").Replace(testgenome.Random(rng, 100))
		f.add(newRead(fmt.Sprint("read", start), contig[start:start+100], quality, 0), newHit(0, start, "100M", 0))
	}
	fast, tight := len(f.output(t, Options{Format: BAM})), len(f.output(t, Options{Format: BAM, Sort: true}))
	if tight > fast*99/100 {
		t.Errorf("it has %d bytes sorted, and %d unsorted", tight, fast)
	}
}

func TestRegionQueriesEqualSamtools(t *testing.T) {
	for _, c := range []struct {
		length         int
		suffix, option string
	}{{1 << 29, ".bai", "-b"}, {1<<29 + 1, ".csi", "-c"}, {math.MaxInt32, ".csi", "-c"}} {
		t.Run(fmt.Sprint(c.length), func(t *testing.T) {
			contigs := slices.Clone(testContigs)
			contigs[2].Length = c.length
			f := randomFixture(contigs, 4000).add(newRead("last", "ACGT", "", 0), newHit(2, c.length-4, "4M", 0))
			o := Options{Format: BAM, Sort: true}
			w, err := NewWriter(io.Discard, contigs, o)
			must(t, err)
			if w.IndexSuffix() != c.suffix {
				t.Errorf("the suffix is %q", w.IndexSuffix())
			}
			must(t, w.Close())

			var out bytes.Buffer
			bins, err := f.writeTo(t, &out, o, 1000)
			must(t, err)
			theirs := saveFile(t, "x.bam", out.Bytes())
			samtools(t, nil, "index", c.option, theirs)
			ours := saveIndexed(t, out.Bytes(), bins, c.suffix)
			regions := append(f.randomRegions(100), "*", "bare", "one", fmt.Sprintf("two:%d", c.length))
			got := samtools(t, nil, append([]string{"view", ours}, regions...)...)
			sameLines(t, got, samtools(t, nil, append([]string{"view", theirs}, regions...)...))
			if !strings.Contains(got, "\nlast\t") {
				t.Error("the read at the contig's end is not found")
			}
			sameLines(t, samtools(t, nil, "idxstats", ours), samtools(t, nil, "idxstats", theirs))
		})
	}
}

func saveIndexed(t *testing.T, records, bins []byte, suffix string) string {
	t.Helper()
	return saveFile(t, "x.bam", records) + "##idx##" + saveFile(t, "x"+suffix, bins)
}

// randomRegions gives regions of all sizes that start near the end of a hit.
func (f *fixture) randomRegions(n int) []string {
	rng := rand.New(rand.NewPCG(5, 6))
	var regions []string
	for len(regions) < n {
		for _, hit := range f.results[rng.IntN(len(f.results))].Alignments {
			start := max(1, hit.End+1-rng.IntN(1<<rng.IntN(16)))
			regions = append(regions, fmt.Sprintf("%s:%d-%d", f.contigs[hit.Contig].Name, start, start+rng.IntN(1<<rng.IntN(17))))
		}
	}
	return regions
}

func TestSortedWithNoRecords(t *testing.T) {
	var out bytes.Buffer
	bins, err := headerOnly.writeTo(t, &out, Options{Format: BAM, Sort: true}, 1)
	must(t, err)
	sameLines(t, samtools(t, nil, "idxstats", saveIndexed(t, out.Bytes(), bins, ".bai")), "a\t4\t0\t0\n*\t0\t0\t0\n")
}

func TestMarkdupKeepsTheBetterPair(t *testing.T) {
	f := randomFixture(testContigs, 500)
	for _, c := range [][2]string{{"worse", "5555"}, {"better", "IIII"}} {
		f.add(newRead(c[0], "ACGT", "IIII", 1), newHit(1, 10, "4M", hts.ProperPair))
		f.add(newRead(c[0], "ACGT", c[1], 2), newHit(1, 90, "4M", hts.ProperPair|hts.Reverse))
	}
	for _, dropUnmapped := range []bool{false, true} {
		sorted := f.output(t, Options{Format: BAM, Sort: true, NoUnmapped: dropUnmapped})
		kept := samtools(t, sorted, "markdup", "-r", "-O", "sam", "-", "-")
		if strings.Count(kept, "\nbetter\t") != 2 || strings.Contains(kept, "\nworse\t") {
			t.Error("the wrong pair is kept")
		}
	}
}
