package archive

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/mem"
)

// bwtOfRuns has runs of random codes, each of 1 to longest rows.
func bwtOfRuns(t *testing.T, rng *rand.Rand, rows, longest int) *fm.BWT {
	t.Helper()
	bwt := emptyBWT(t, rows)
	for row := 0; row < rows; {
		code := rng.Uint64N(4)
		for end := min(rows, row+1+rng.IntN(longest)); row < end; row++ {
			bwt.Fill(row, code&1<<(row&63), code>>1<<(row&63))
		}
	}
	return bwt
}

func emptyBWT(t *testing.T, rows int) *fm.BWT {
	t.Helper()
	var arena mem.Arena
	t.Cleanup(arena.Free)
	bwt := fm.MakeBWT(&arena, rows)
	return &bwt
}

func TestBlocksComeBackAndAreNeverLargerThanPlain(t *testing.T) {
	const rows = blockRows + 1024
	rng := rand.New(rand.NewPCG(1, 1))
	var coder blockCoder
	for _, longest := range []int{1, 2, 9, 100, 3000, 10 * rows} {
		want, got := bwtOfRuns(t, rng, rows, longest), emptyBWT(t, rows)
		for block := range blockCount(rows) {
			frame := coder.encode(nil, want, block)
			if len(frame) > 1+blockRows/4 || block == 0 && (frame[0] == plain) != (longest == 1) {
				t.Errorf("runs of up to %d: coding %d takes %d bytes", longest, frame[0], len(frame))
			}
			if err := coder.decode(frame, got, block); err != nil {
				t.Fatal(err)
			}
		}
		if !slices.Equal(got.Blocks, want.Blocks) {
			t.Errorf("runs of up to %d do not come back", longest)
		}
	}
}

// A frame's checksum stops damage, but not a file that was written wrongly.
func TestAWrongBlockIsRefusedWithoutAPanic(t *testing.T) {
	const rows = 8192
	rng := rand.New(rand.NewPCG(2, 2))
	var coder blockCoder
	for _, longest := range []int{3, 40, 2000} {
		frame, into := coder.encode(nil, bwtOfRuns(t, rng, rows, longest), 0), emptyBWT(t, rows)
		for at := range frame {
			if coder.decode(frame[:at], into, 0) == nil {
				t.Fatalf("a block cut at %d of %d bytes is accepted", at, len(frame))
			}
			changed := slices.Clone(frame)
			changed[at] = byte(rng.Uint32())
			_ = coder.decode(changed, into, 0) // it may be another block
		}
		if coder.decode(append(frame, 0), into, 0) == nil {
			t.Error("a lengthened block is accepted")
		}
	}
}
