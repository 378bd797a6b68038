//go:build !amd64 || purego

package gunzip

func (r *Reader) decodeQuickly() {}
