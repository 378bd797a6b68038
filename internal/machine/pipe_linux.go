package machine

import (
	"os"

	"golang.org/x/sys/unix"
)

// pipeBytes is a quarter of what Linux allows one pipe, since all of a user's pipes share a quota.
const pipeBytes = 256 << 10

// WidenPipe lets a pipe hold more, so that its two ends wait for each other less
// often. It does nothing to any other file, or if the system refuses.
func WidenPipe(file *os.File) {
	raw, err := file.SyscallConn()
	if err != nil {
		return
	}
	_ = raw.Control(func(fd uintptr) {
		if size, err := unix.FcntlInt(fd, unix.F_GETPIPE_SZ, 0); err == nil && size < pipeBytes {
			_, _ = unix.FcntlInt(fd, unix.F_SETPIPE_SZ, pipeBytes)
		}
	})
}
