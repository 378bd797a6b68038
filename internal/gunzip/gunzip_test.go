package gunzip

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"testing/iotest"
)

// mixedText has bytes of skewed frequencies, which give long codes, and repeats at every distance and length.
func mixedText(rng *rand.Rand, size int) (text []byte) {
	spread, literalShare := 0.3+20*rng.Float64(), rng.Float64()
	for len(text) < size {
		if len(text) == 0 || rng.Float64() < literalShare {
			text = append(text, byte(int(rng.ExpFloat64()*spread)))
			continue
		}
		distance := 1 + rng.IntN(min(len(text), 1<<rng.IntN(17)))
		for range rng.IntN(2 << rng.IntN(9)) {
			text = append(text, text[len(text)-distance])
		}
	}
	return text[:size]
}

// compress flushes at random, which gives short, fixed and empty blocks.
func compress(t testing.TB, rng *rand.Rand, text []byte) []byte {
	t.Helper()
	var member bytes.Buffer
	w, err := gzip.NewWriterLevel(&member, gzip.HuffmanOnly+rng.IntN(12))
	for len(text) > 0 && err == nil {
		n := min(len(text), rng.IntN(1<<rng.IntN(22)))
		_, err = w.Write(text[:n])
		if err == nil {
			err = w.Flush()
		}
		text = text[n:]
	}
	err = errors.Join(err, w.Close())
	if err != nil {
		t.Fatal(err)
	}
	return member.Bytes()
}

// An outcome is a member's content and what follows the member, or the content before a fault.
type outcome struct {
	content, rest string
	err           error
}

func (o outcome) String() string {
	return fmt.Sprintf("%d bytes, %d left, error %v", len(o.content), len(o.rest), o.err)
}

func outcomeOf(source io.Reader, open func(*bufio.Reader) (io.Reader, error)) outcome {
	in := bufio.NewReader(source)
	r, err := open(in)
	if err != nil {
		return outcome{err: err}
	}
	content, err := io.ReadAll(r)
	if err != nil {
		return outcome{content: string(content), err: err}
	}
	rest, err := io.ReadAll(in)
	return outcome{string(content), string(rest), err}
}

func (r *Reader) open(in *bufio.Reader) (io.Reader, error) { return r, r.Reset(in) }

func openStandard(in *bufio.Reader) (io.Reader, error) {
	r, err := gzip.NewReader(in)
	if err == nil {
		r.Multistream(false)
	}
	return r, err
}

// check compares with the standard library. Input in single bytes is too short for
// the assembly, so the two ways of reading also compare that with its twin.
func check(t *testing.T, r *Reader, data []byte) outcome {
	t.Helper()
	got, want := outcomeOf(bytes.NewReader(data), r.open), outcomeOf(bytes.NewReader(data), openStandard)
	if twin := outcomeOf(iotest.OneByteReader(bytes.NewReader(data)), r.open); twin != got {
		t.Fatalf("got %v, but in single bytes %v", got, twin)
	}
	if (got.err == nil) != (want.err == nil) || got.err == nil && got != want {
		t.Fatalf("got %v, want %v", got, want)
	}
	return got
}

func TestMembersEqualTheStandardLibrary(t *testing.T) {
	rng, r := rand.New(rand.NewPCG(1, 1)), new(Reader)
	for range 200 {
		text, rest := mixedText(rng, rng.IntN(1<<rng.IntN(20))), mixedText(rng, rng.IntN(40))
		if got := check(t, r, slices.Concat(compress(t, rng, text), rest)); got != (outcome{string(text), string(rest), nil}) {
			t.Fatalf("%d bytes came back as %v", len(text), got)
		}
	}
}

func TestDamageIsJudgedAsTheStandardLibraryDoes(t *testing.T) {
	rng, r := rand.New(rand.NewPCG(2, 2)), new(Reader)
	faults := map[error]int{}
	for range 60 {
		member := compress(t, rng, mixedText(rng, 1500))
		for range 100 {
			damaged := slices.Clone(member)
			damaged[10+rng.IntN(len(member)-10)] ^= 1 << rng.IntN(8)
			faults[check(t, r, damaged).err]++
		}
		if got := check(t, r, member[:rng.IntN(len(member))]); !errors.Is(got.err, io.ErrUnexpectedEOF) {
			t.Fatalf("a cut member gave %v", got)
		}
	}
	for _, fault := range []error{errBlockType, errLength, errChecksum, errCode, errSymbol, errDistance} {
		if faults[fault] == 0 {
			t.Errorf("no damage led to %q", fault)
		}
	}
}

func FuzzMember(f *testing.F) {
	rng, r := rand.New(rand.NewPCG(3, 3)), new(Reader)
	const headerSize = 10
	var header []byte
	for range 20 {
		member := compress(f, rng, mixedText(rng, 800))
		header = member[:headerSize]
		f.Add(member[headerSize:])
	}
	f.Fuzz(func(t *testing.T, body []byte) { check(t, r, slices.Concat(header, body)) })
}

func BenchmarkRealReads(b *testing.B) {
	member, err := os.ReadFile("../../testdata/example/bee_1.fq.gz")
	if err != nil {
		b.Fatal(err)
	}
	r, in := new(Reader), bufio.NewReaderSize(nil, 32<<10)
	for b.Loop() {
		in.Reset(bytes.NewReader(member))
		err := r.Reset(in)
		size, copyErr := io.Copy(io.Discard, r)
		err = errors.Join(err, copyErr)
		if err != nil {
			b.Fatal(err)
		}
		b.SetBytes(size)
	}
}
