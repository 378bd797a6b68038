package sam

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/seqio"
)

var testContigs = []index.Contig{{Name: "one", Length: 400_000}, {Name: "bare", Length: 500}, {Name: "two", Length: 70_000_000}}

// A fixture is the input of a Writer.
type fixture struct {
	contigs []index.Contig
	reads   []seqio.Read
	results []align.Result
}

func (f *fixture) add(read seqio.Read, hits ...align.Alignment) *fixture {
	if f.contigs == nil {
		f.contigs = testContigs
	}
	f.reads, f.results = append(f.reads, read), append(f.results, align.Result{Alignments: hits, Radius: len(hits) - 1})
	return f
}

func newRead(name, seq, qual string, mate uint8) seqio.Read {
	return seqio.Read{Name: []byte(name), Seq: []byte(seq), Qual: []byte(qual), Mate: mate}
}

func newHit(contig, start int, cigar string, flags hts.Flags) align.Alignment {
	ops, err := hts.ParseCigar([]byte(cigar))
	if err != nil {
		panic(err)
	}
	span, _ := ops.Lengths()
	return align.Alignment{
		Contig: contig, Start: start, End: start + span, Flags: flags,
		MapQ: 60, Score: span, Cigar: ops, MD: fmt.Append(nil, span),
	}
}

// randomFixture makes single reads and pairs with every kind of record, on every contig but "bare".
func randomFixture(contigs []index.Contig, templates int) *fixture {
	rng := rand.New(rand.NewPCG(1, 2))
	f := &fixture{contigs: contigs}
	for i := range templates {
		mates := []uint8{1, 2}
		if rng.IntN(5) == 0 {
			mates = []uint8{0}
		}
		for _, mate := range mates {
			read := randomRead(rng, fmt.Sprint("read", i), 20+rng.IntN(150), mate)
			if rng.IntN(20) == 0 {
				read.Qual = nil
			}
			f.add(read, randomHits(rng, contigs, len(read.Seq))...)
		}
	}
	return f
}

func randomRead(rng *rand.Rand, name string, length int, mate uint8) seqio.Read {
	seq, qual := make([]byte, length), make([]byte, length)
	for i := range seq {
		seq[i], qual[i] = "ACGTACGTN"[rng.IntN(9)], byte('!'+rng.IntN(42))
	}
	return newRead(name, string(seq), string(qual), mate)
}

func randomHits(rng *rand.Rand, contigs []index.Contig, length int) []align.Alignment {
	kinds := [][]hts.Flags{nil, {0}, {0}, {0}, {0, hts.Supplementary}, {0, hts.Supplementary, hts.Secondary}, {0, hts.Secondary}}
	var hits []align.Alignment
	for _, kind := range kinds[rng.IntN(len(kinds))] {
		cigar := []string{
			fmt.Sprintf("%dM", length),
			fmt.Sprintf("3S%dM5S", length-8),
			fmt.Sprintf("4M2I%dM%dD4M", length-10, 1+rng.IntN(1<<rng.IntN(16))),
		}[rng.IntN(3)]
		contig := 2 * rng.IntN(2)
		hit := newHit(contig, randomStart(rng, contigs[contig].Length-40_000), cigar, kind|hts.Reverse*hts.Flags(rng.IntN(2)))
		hit.MapQ, hit.Edits, hit.HasRival = rng.IntN(61), rng.IntN(9), rng.IntN(2) == 0
		hit.RivalScore = (rng.IntN(1<<20) - 1<<19) >> rng.IntN(20)
		hits = append(hits, hit)
	}
	return hits
}

// randomStart favours the edges of bins of every size, which also makes ties.
func randomStart(rng *rand.Rand, limit int) int {
	start := rng.IntN(limit)
	if rng.IntN(2) == 0 {
		shift := 14 + 3*rng.IntN(6)
		start = max(0, start>>shift<<shift-10*rng.IntN(10))
	}
	return start
}

// writeTo writes f in batches of about that many reads, and returns the index if there is one.
func (f *fixture) writeTo(t testing.TB, out io.Writer, o Options, batch int) ([]byte, error) {
	w, err := NewWriter(out, f.contigs, o)
	if err != nil {
		return nil, err
	}
	defer func() { must(t, w.Close()) }()
	if err := f.feed(w, batch); err != nil {
		return nil, err
	}
	if err := w.Finish(t.Context()); err != nil || w.IndexSuffix() == "" {
		return nil, err
	}
	var bins bytes.Buffer
	err = w.WriteIndex(&bins)
	return bins.Bytes(), err
}

func (f *fixture) feed(w *Writer, batch int) error {
	var chunk Chunk
	encoder := w.NewEncoder()
	for start := 0; start < len(f.reads); {
		end := min(start+batch, len(f.reads))
		if f.reads[end-1].Mate == 1 && end < len(f.reads) {
			end++
		}
		if err := encoder.Encode(&chunk, f.reads[start:end], f.results[start:end]); err != nil {
			return err
		}
		if err := w.Write(&chunk); err != nil {
			return err
		}
		start = end
	}
	return nil
}

func (f *fixture) output(t testing.TB, o Options) []byte {
	t.Helper()
	var out bytes.Buffer
	_, err := f.writeTo(t, &out, o, 1000)
	must(t, err)
	return out.Bytes()
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got error %v, want one with %q", err, part)
	}
}

func sameLines(t *testing.T, got, want string) {
	t.Helper()
	gotLines, wantLines := strings.Split(got, "\n"), strings.Split(want, "\n")
	for i := range min(len(gotLines), len(wantLines)) {
		if gotLines[i] != wantLines[i] {
			t.Fatalf("line %d:\n got %q\nwant %q", i+1, gotLines[i], wantLines[i])
		}
	}
	if len(gotLines) != len(wantLines) {
		t.Fatalf("got %d lines, want %d", len(gotLines), len(wantLines))
	}
}

func saveFile(t *testing.T, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, content, 0o600))
	return path
}

// samtools returns the output of a command that succeeds with no warning.
func samtools(t *testing.T, stdin []byte, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath("samtools"); err != nil {
		t.Skip("samtools is not installed")
	}
	var stderr strings.Builder
	command := exec.Command("samtools", args...)
	command.Stdin, command.Stderr = bytes.NewReader(stdin), &stderr
	out, err := command.Output()
	if err != nil || stderr.Len() > 0 {
		t.Fatalf("samtools %s: %v\n%s", args[0], err, stderr.String())
	}
	return string(out)
}
