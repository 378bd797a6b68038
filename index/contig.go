package index

// A Contig is one sequence of the reference.
type Contig struct {
	Name   string
	Length int
	// MD5 is the digest that SAM's M5 field holds.
	MD5 [16]byte
}
