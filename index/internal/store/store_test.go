package store_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/index/internal/store"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

const mebibyte = 1 << 20

var (
	le         = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

func build(t *testing.T, options index.BuildOptions, contigs ...string) (g *genome.Genome, file []byte) {
	t.Helper()
	x, err := index.Build(t.Context(), options, seqio.Source{Name: "ref.fa", Reader: strings.NewReader(testgenome.FASTA(contigs...))})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = x.Close() })
	g = (*genome.Handle)(x).Genome()
	var written bytes.Buffer
	if n, err := store.Write(&written, g); err != nil || n != int64(written.Len()) {
		t.Fatalf("%d bytes are reported as %d (%v)", written.Len(), n, err)
	}
	return g, written.Bytes()
}

func buildTiny(t *testing.T) (g *genome.Genome, file []byte) {
	return build(t, index.BuildOptions{}, "ACGTNNACGGT", "TTGACA")
}

// buildLarge gives a file with two checksums.
func buildLarge(t *testing.T) (g *genome.Genome, file []byte) {
	return build(t, index.BuildOptions{SARate: 1}, testgenome.Random(rand.New(rand.NewPCG(1, 1)), 400_000))
}

func read(t *testing.T, content []byte, mapped bool) (*genome.Genome, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "ref.fmi")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	g, err := store.Read(file, mapped, 2)
	if err == nil {
		t.Cleanup(g.Memory.Free)
	}
	return g, err
}

func wantRefusal(t *testing.T, damage string, file []byte, words string) {
	t.Helper()
	for _, mapped := range []bool{false, true} {
		if _, err := read(t, file, mapped); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%s (mapped: %v) gives %v, want %q", damage, mapped, err, words)
		}
	}
}

// sealed returns the file that docs/formats.md makes of a body: with every checksum right.
func sealed(body []byte) []byte {
	file := bytes.Clone(body)
	le.PutUint32(file[60:], crc32.Checksum(file[:60], castagnoli))
	for part := range slices.Chunk(file, mebibyte) {
		file = le.AppendUint32(file, crc32.Checksum(part, castagnoli))
	}
	return file
}

func TestReadGivesBackWhatWasWritten(t *testing.T) {
	contigs := testgenome.Awkward(rand.New(rand.NewPCG(2, 2)), 70_000)
	for _, options := range []index.BuildOptions{{}, {SARate: 1, Compact: true}, {SARate: 128}} {
		want, file := build(t, options, contigs...)
		for _, mapped := range []bool{false, true} {
			got, err := read(t, file, mapped)
			if err != nil {
				t.Fatal(err)
			}
			if !reflect.DeepEqual(got.Layout, want.Layout) || !reflect.DeepEqual(got.FM, want.FM) || !slices.Equal(got.Text, want.Text) ||
				options.Compact && !reflect.DeepEqual(got.Inverse, want.Inverse) {
				t.Errorf("%+v (mapped: %v): the genome comes back changed", options, mapped)
			}
		}
	}
}

func TestTheFileIsLaidOutAsDocumented(t *testing.T) {
	g, file := buildLarge(t)
	layout := genome.AppendLayout(nil, &g.Layout)
	body := append([]byte("\x89FMI\r\n\x1a\n\x01\x00\x00\x00"), 0, byte(g.FM.KmerLength), 0, 0)
	body = le.AppendUint64(le.AppendUint64(body, uint64(g.FM.Rows)), uint64(len(layout)))
	pad := func() { body = append(body, make([]byte, -len(body)&63)...) }
	pad()
	body = append(body, layout...)
	for _, section := range [][]uint64{g.FM.Supers, g.FM.Blocks, g.FM.Samples.Words, g.FM.Kmers.Words, g.Text} {
		pad()
		for _, word := range section {
			body = le.AppendUint64(body, word)
		}
	}
	pad()
	if want := sealed(body); len(body) <= mebibyte || !bytes.Equal(file, want) {
		t.Errorf("the file of %d bytes differs from the documented one of %d", len(file), len(want))
	}
}

func TestDamageIsRefusedAndNamed(t *testing.T) {
	_, file := buildLarge(t)
	const first, second = "bytes 0 to 1048576 fail", "bytes 1048576 to"
	for at, words := range map[int]string{
		0: "not an fmalign index", 9: "needs a newer fmalign", 16: "header fails", 40: "header fails", 63: "header fails",
		64: first, mebibyte - 1: first, mebibyte: second, len(file) - 9: second, len(file) - 8: first, len(file) - 1: second,
	} {
		changed := bytes.Clone(file)
		changed[at] ^= 1
		wantRefusal(t, fmt.Sprint("a change at ", at), changed, words)
	}
	for _, length := range []int{1, 63, 64, mebibyte, len(file) - 1} {
		wantRefusal(t, fmt.Sprint("a cut at ", length), file[:length], "cut short")
	}
	wantRefusal(t, "an empty file", nil, "not an fmalign index")
	wantRefusal(t, "a transfer as text", bytes.ReplaceAll(file, []byte("\r\n"), []byte("\n")), "not an fmalign index")
	wantRefusal(t, "a longer file", append(file, 0, 0), "2 bytes after its end")
}

func TestNonsenseWithRightChecksumsIsRefused(t *testing.T) {
	_, file := buildTiny(t)
	const header, layout = "header is inconsistent", "contigs is inconsistent"
	for name, c := range map[string]struct {
		forge func(body []byte)
		words string
	}{
		"version 0":             {func(b []byte) { b[8] = 0 }, header},
		"too sparse samples":    {func(b []byte) { b[12] = 8 }, header},
		"k-mers of 0":           {func(b []byte) { b[13] = 0 }, header},
		"k-mers beyond rows":    {func(b []byte) { b[13] = 7 }, header},
		"k-mers beyond 16":      {func(b []byte) { b[13] = 17; le.PutUint64(b[16:], 1<<40) }, header},
		"k-mers that overflow":  {func(b []byte) { b[13] = 32 }, header},
		"k-mers not the file's": {func(b []byte) { b[13]-- }, "after its end"},
		"an unknown kind":       {func(b []byte) { b[14] = 2 }, header},
		"no rows":               {func(b []byte) { le.PutUint64(b[16:], 0) }, header},
		"odd rows":              {func(b []byte) { b[16] = 1 }, header},
		"rows that overflow":    {func(b []byte) { le.PutUint64(b[16:], 1<<63) }, header},
		"rows not the file's":   {func(b []byte) { le.PutUint64(b[16:], 1<<40) }, "cut short"},
		"an endless layout":     {func(b []byte) { le.PutUint64(b[24:], 1<<63) }, header},
		"a shorter layout":      {func(b []byte) { b[24]-- }, layout},
		"one more contig":       {func(b []byte) { b[64]++ }, layout},
		"runs":                  {func(b []byte) { b[48] = 1 }, header},
		"a list of genomes":     {func(b []byte) { b[56] = 1 }, header},
	} {
		body := bytes.Clone(file[:len(file)-4])
		c.forge(body)
		wantRefusal(t, name, sealed(body), c.words)
	}
}

var errFull = errors.New("no room")

// A smallDisk fails once, when its room is used up.
type smallDisk struct{ room int }

func (d *smallDisk) Write(data []byte) (int, error) {
	room := d.room
	d.room -= len(data)
	if room >= 0 && d.room < 0 {
		return room, errFull
	}
	return len(data), nil
}

func TestWriteStopsAtTheFirstError(t *testing.T) {
	g, file := buildTiny(t)
	for _, room := range []int{0, 70, len(file) / 2, len(file) - 1} {
		if n, err := store.Write(&smallDisk{room}, g); n != int64(room) || !errors.Is(err, errFull) {
			t.Errorf("with room for %d bytes, %d are written (%v)", room, n, err)
		}
	}
}
