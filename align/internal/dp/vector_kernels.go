//go:build (amd64 || arm64) && !purego

package dp

// fillBytes and fillWords are fillRow for every row, in every lane of 8 or 16 bits.

//go:noescape
func fillBytes(task *vectorTask)

//go:noescape
func fillWords(task *vectorTask)

// unpackVectors writes a vector of codes for each base in the first so many bytes of the planes' words. It clobbers them.
//
//go:noescape
func unpackVectors(codes *vector, p *planes, bytes int, void uint16)
