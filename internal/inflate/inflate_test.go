package inflate

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/biogo/hts/bgzf"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

const endMarkerSize = 28

var formats = []string{"gzip", "bgzf", "zstd", "xz", "bzip2"}

func compress(t *testing.T, format string, data []byte) []byte {
	t.Helper()
	var out bytes.Buffer
	var w io.WriteCloser
	var err error
	switch format {
	case "gzip":
		w = gzip.NewWriter(&out)
	case "bgzf":
		w = bgzf.NewWriter(&out, 1)
	case "zstd":
		w, err = zstd.NewWriter(&out)
	case "xz":
		w, err = xz.WriterConfig{DictCap: 1 << 16, BlockSize: 200}.NewWriter(&out)
	default:
		return runTool(t, data, format, "-1")
	}
	if err == nil {
		_, err = w.Write(data)
		err = errors.Join(err, w.Close())
	}
	if err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func runTool(t *testing.T, input []byte, tool string, args ...string) []byte {
	t.Helper()
	if _, err := exec.LookPath(tool); err != nil {
		t.Skip(err)
	}
	command := exec.Command(tool, args...)
	command.Stdin = bytes.NewReader(input)
	out, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func randomText(size int) []byte {
	random := rand.New(rand.NewPCG(1, uint64(size)))
	text := make([]byte, size)
	for i := range text {
		text[i] = "ACGT"[random.IntN(4)]
	}
	return text
}

func readAll(source io.Reader, threads int) ([]byte, error) {
	r, err := Open(source, threads)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return io.ReadAll(r)
}

// inflated demands the same outcome with and without goroutines.
func inflated(t *testing.T, data []byte) ([]byte, error) {
	t.Helper()
	text, err := readAll(bytes.NewReader(data), 0)
	again, errAgain := readAll(iotest.HalfReader(bytes.NewReader(data)), 3)
	if !bytes.Equal(text, again) || fmt.Sprint(err) != fmt.Sprint(errAgain) {
		t.Fatalf("got %d bytes and %v, but with threads %d bytes and %v", len(text), err, len(again), errAgain)
	}
	return text, err
}

func wantText(t *testing.T, data, want []byte) {
	t.Helper()
	if got, err := inflated(t, data); err != nil || !bytes.Equal(got, want) {
		t.Fatalf("got %d bytes and %v, want the %d given", len(got), err, len(want))
	}
}

func TestWholeStreams(t *testing.T) {
	a, b := randomText(300), randomText(500)
	for _, format := range formats {
		t.Run(format, func(t *testing.T) {
			packed := compress(t, format, a)
			wantText(t, packed, a)
			wantText(t, slices.Concat(packed, compress(t, format, nil), compress(t, format, b)), slices.Concat(a, b))
			wantText(t, compress(t, "gzip", packed), a)
		})
	}
	for size := range 8 {
		wantText(t, a[:size], a[:size])
	}
}

func TestTheToolsOwnOutput(t *testing.T) {
	text := randomText(300_000)
	for _, command := range []string{"gzip", "bgzip", "bzip2", "xz -0", "xz -0 -T2 --block-size=100000", "zstd --long=28", "pzstd"} {
		t.Run(command, func(t *testing.T) {
			words := strings.Fields(command + " -c")
			wantText(t, runTool(t, text, words[0], words[1:]...), text)
		})
	}
}

func TestGzipAndBGZFJoined(t *testing.T) {
	a, b := randomText(1_500_000), randomText(500)
	blocks, plain := compress(t, "bgzf", a), compress(t, "gzip", b)
	wantText(t, slices.Concat(blocks, plain, blocks, make([]byte, 512)), slices.Concat(a, b, a))
	cut := blocks[:len(blocks)-endMarkerSize]
	for _, data := range [][]byte{cut, slices.Concat(plain, cut), slices.Concat(cut, plain), slices.Concat(cut, make([]byte, 512))} {
		if _, err := inflated(t, data); !errors.Is(err, errNoEndMarker) {
			t.Errorf("got %v for BGZF cut between blocks", err)
		}
	}
}

func TestPaddedXZInSingleBytes(t *testing.T) {
	want := randomText(300)
	padded := slices.Concat(compress(t, "xz", want), make([]byte, 16))
	if got, err := readAll(iotest.OneByteReader(bytes.NewReader(padded)), 0); err != nil || !bytes.Equal(got, want) {
		t.Errorf("got %d bytes and %v", len(got), err)
	}
}

func TestEveryCutIsAnError(t *testing.T) {
	for _, format := range formats {
		t.Run(format, func(t *testing.T) {
			first := compress(t, format, randomText(300))
			packed := slices.Concat(first, compress(t, format, randomText(500)))
			for size := magicSize; size < len(packed); size++ {
				if text, err := inflated(t, packed[:size]); err == nil && size != len(first) {
					t.Errorf("%d of %d bytes read as a whole text of %d", size, len(packed), len(text))
				}
			}
		})
	}
}

func TestDamageNeverChangesTheTextInSilence(t *testing.T) {
	want := randomText(300)
	for _, format := range formats {
		t.Run(format, func(t *testing.T) {
			packed := compress(t, format, want)
			for i := magicSize; i < len(packed); i++ {
				damaged := slices.Clone(packed)
				damaged[i] ^= 0x04
				if got, err := inflated(t, damaged); err == nil && !bytes.Equal(got, want) {
					t.Errorf("damage at byte %d of %d was not seen", i, len(packed))
				}
			}
			for _, trailer := range []string{"x", "@r\nACGT\n+\nIIII\n", "\x00\x00\x00\x00x"} {
				if _, err := inflated(t, slices.Concat(packed, []byte(trailer))); err == nil {
					t.Errorf("the trailing %q was not seen", trailer)
				}
			}
		})
	}
}

func TestAFailedReadIsReportedAsItIs(t *testing.T) {
	failure := &fs.PathError{Op: "read", Path: "f", Err: errors.New("input/output error")}
	for _, format := range formats {
		t.Run(format, func(t *testing.T) {
			packed := compress(t, format, randomText(300))
			for _, size := range []int{0, 3, len(packed) / 2, len(packed)} {
				_, err := readAll(io.MultiReader(bytes.NewReader(packed[:size]), iotest.ErrReader(failure)), 2)
				if !errors.Is(err, failure) {
					t.Errorf("after %d bytes: got %v", size, err)
				}
			}
		})
	}
}

func TestALongGzipNameIsRead(t *testing.T) {
	var file bytes.Buffer
	w := gzip.NewWriter(&file)
	w.Name, w.Comment, w.Extra = strings.Repeat("n", 5000), strings.Repeat("c", 600), []byte("ab\x01\x00c")
	_, err := io.WriteString(w, "text")
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	r, _ := Open(&file, 0)
	if got, err := io.ReadAll(r); string(got) != "text" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestAnXZFilterIsNamed(t *testing.T) {
	r, err := Open(bytes.NewReader(runTool(t, []byte("text"), "xz", "--delta", "--lzma2")), 0)
	if err == nil {
		_, err = io.ReadAll(r)
	}
	if err == nil || !strings.Contains(err.Error(), "xz -dc") {
		t.Errorf("got %v", err)
	}
}

func TestEndlessNestingIsRefused(t *testing.T) {
	data := []byte("ACGT")
	for range maxLayers + 1 {
		data = compress(t, "gzip", data)
	}
	if _, err := inflated(t, data); err == nil {
		t.Error("got no error")
	}
}
