package inflate

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
)

// xzFooterSize counts a CRC32, the six bytes that it covers, and "YZ".
const xzFooterSize = 12

// wholeXZ passes xz data through, and fails unless they end in a stream footer
// and padding. The decoder takes a cut in or before a block header for the end.
type wholeXZ struct {
	source io.Reader
	last   []byte // the last bytes before zeros
	zeros  int
}

func (x *wholeXZ) Read(p []byte) (int, error) {
	n, err := x.source.Read(p)
	x.note(p[:n])
	if errors.Is(err, io.EOF) && !isXZFooter(x.last) {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

func (x *wholeXZ) note(data []byte) {
	end := len(data)
	for end > 0 && data[end-1] == 0 {
		end--
	}
	if end > 0 {
		x.last = append(x.last, make([]byte, min(x.zeros, xzFooterSize))...)
		x.last = append(x.last, data[max(end-xzFooterSize, 0):end]...)
		x.last = x.last[max(len(x.last)-xzFooterSize, 0):]
		x.zeros = 0
	}
	x.zeros += len(data) - end
}

func isXZFooter(footer []byte) bool {
	return len(footer) == xzFooterSize && string(footer[10:]) == "YZ" &&
		binary.LittleEndian.Uint32(footer) == crc32.ChecksumIEEE(footer[4:10])
}
