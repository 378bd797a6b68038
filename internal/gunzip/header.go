package gunzip

import (
	"bufio"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
)

// The flags of a member's header.
const (
	hasChecksum = 2 << iota
	hasExtra
	hasName
	hasComment
	reservedFlags = 0xe0
)

var errHeader = errors.New("a member's header is invalid")

// skipHeader reads a member's header. The libraries refuse a name or comment of 512 bytes, which gzip writes.
func skipHeader(source *bufio.Reader) error {
	digest := crc32.NewIEEE()
	in := io.TeeReader(source, digest)
	var fixed [10]byte
	if _, err := io.ReadFull(in, fixed[:]); err != nil {
		return err
	}
	flags := fixed[3]
	if string(fixed[:3]) != "\x1f\x8b\x08" || flags&reservedFlags != 0 {
		return errHeader
	}
	var err error
	var number uint16
	if flags&hasExtra != 0 {
		err = binary.Read(in, binary.LittleEndian, &number)
		if err == nil {
			_, err = io.CopyN(io.Discard, in, int64(number))
		}
	}
	for _, text := range []byte{hasName, hasComment} {
		for letter := []byte{flags & text}; letter[0] != 0 && err == nil; {
			_, err = io.ReadFull(in, letter)
		}
	}
	if flags&hasChecksum != 0 && err == nil {
		err = binary.Read(source, binary.LittleEndian, &number)
		if err == nil && number != uint16(digest.Sum32()) {
			return errHeader
		}
	}
	return err
}
