package machine

import (
	"errors"
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

func TestWidenPipeOnlyEverWidens(t *testing.T) {
	for _, before := range []int{pipeBytes / 4, 2 * pipeBytes} {
		r, w, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		_, err = unix.FcntlInt(w.Fd(), unix.F_SETPIPE_SZ, before)
		if err != nil {
			t.Skip("this user may not size pipes:", err)
		}
		WidenPipe(w)
		after, err := unix.FcntlInt(r.Fd(), unix.F_GETPIPE_SZ, 0)
		err = errors.Join(err, r.Close(), w.Close())
		if err != nil || after != max(before, pipeBytes) {
			t.Errorf("a pipe of %d bytes now has %d (%v)", before, after, err)
		}
	}
}
