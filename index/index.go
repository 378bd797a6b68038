// Package index builds, stores and searches the FM-index of a DNA reference.
//
// [Build] makes an [Index] from FASTA, [Index.WriteTo] saves it and [Open] loads
// it again. An Index counts and locates patterns, gives back the reference's
// sequence, and is what package align places reads on.
//
// Positions count from 0, and a range excludes its end.
package index

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/fmalign/fmalign/index/internal/build"
	"github.com/fmalign/fmalign/index/internal/store"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/parallel"
)

// An Index is the searchable form of a reference. It is safe for concurrent
// use. Its memory is not the garbage collector's: call [Index.Close].
type Index genome.Handle

func wrap(g *genome.Genome) *Index { return (*Index)(genome.NewHandle(g)) }

func (x *Index) genome() *genome.Genome { return (*genome.Handle)(x).Genome() }

// OpenOptions adjust [Open]. The zero value loads the index with all cores.
type OpenOptions struct {
	// Mmap shares the file's pages with other processes instead of loading a
	// private copy. Searches may be slower, for want of huge pages. The file must not be written to meanwhile.
	Mmap bool
	// Threads is how many goroutines read and check the file; 0 means one for each core.
	Threads int
}

// Open loads an index file and checks it against its checksums.
func Open(path string, options OpenOptions) (*Index, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // nothing was written
	g, err := store.Read(file, options.Mmap, parallel.Threads(options.Threads))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return wrap(g), nil
}

// IsIndex says whether path names a regular file that starts as an index does.
func IsIndex(path string) bool {
	if status, err := os.Stat(path); err != nil || !status.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // nothing was written
	var magic [len(store.Magic)]byte
	_, err = io.ReadFull(file, magic[:])
	return err == nil && string(magic[:]) == store.Magic
}

// WriteTo writes the index file. Its bytes depend only on the reference and on
// the options that say what the index holds.
func (x *Index) WriteTo(w io.Writer) (int64, error) { return store.Write(w, x.genome()) }

// Close frees the index. Nothing may use it, or an aligner made from it, afterwards.
func (x *Index) Close() error {
	g := x.genome()
	g.Memory.Free()
	*g = genome.Genome{}
	return nil
}

// A Contig is one sequence of the reference.
type Contig struct {
	Name   string
	Length int
	// MD5 is the digest that SAM's M5 field holds.
	MD5 [16]byte
	// Alt says that it is an ALT contig: another version of a stretch of the primary assembly.
	Alt bool
}

// Contigs returns a new list of the reference's contigs, in the order of the FASTA.
func (x *Index) Contigs() []Contig {
	contigs := make([]Contig, len(x.genome().Contigs))
	for i, contig := range x.genome().Contigs {
		contigs[i] = Contig{contig.Name, contig.Length, contig.MD5, contig.Alt}
	}
	return contigs
}

// SetAlts makes the named contigs the ALT contigs, in place of any before, and returns the names that are no contig.
// Nothing else may use the index meanwhile, nor an older aligner afterwards. A collection has no ALT contigs, and returns every name.
func (x *Index) SetAlts(names []string) (unknown []string) {
	g := x.genome()
	if len(g.Members) > 0 {
		return names
	}
	return g.SetAlts(names)
}

// A Genome is one member of a collection or an r-index.
type Genome struct {
	Name string
	// Contigs is how many it has. They follow those of the genome before.
	Contigs int
}

// Genomes returns a new list of the genomes of a collection or an r-index, in order. It is empty for any other index.
func (x *Index) Genomes() (genomes []Genome) {
	for _, member := range x.genome().Members {
		genomes = append(genomes, Genome(member))
	}
	return genomes
}

// ContigsOf returns the number of a genome's first contig, and a new list of its contigs with their own names:
// without the GENOME# that a collection adds when names collide. The genome is a place in [Index.Genomes]; any other has no contigs.
func (x *Index) ContigsOf(genome int) (first int, contigs []Contig) {
	g := x.genome()
	if genome < 0 || genome >= len(g.Members) {
		return 0, nil
	}
	for _, member := range g.Members[:genome] {
		first += member.Contigs
	}
	own := build.OwnNames(g.Contigs, g.Members)
	for i, contig := range g.Contigs[first:][:g.Members[genome].Contigs] {
		if own != nil {
			contig.Name = own[first+i]
		}
		contigs = append(contigs, Contig{contig.Name, contig.Length, contig.MD5, contig.Alt})
	}
	return first, contigs
}

// Runs counts the runs of one letter in the index's BWT. The more repetitive a text is, the fewer it has. An r-index's BWT is of both strands.
func (x *Index) Runs() int64 {
	if g := x.genome(); g.RunLength != nil {
		return int64(g.RunLength.Runs)
	}
	return int64(x.genome().FM.Runs())
}

// Info describes an index.
type Info struct {
	// FormatVersion is that of the file that [Index.WriteTo] writes.
	FormatVersion int
	// Bases is the sum of the contigs' lengths.
	Bases int64
	// OccRate and SARate are the rows to each rank checkpoint and to each suffix-array sample.
	OccRate, SARate int
	// KmerLength is the length of the strings whose rows are tabulated.
	KmerLength int
	// Compact says that the packed text is left out.
	Compact bool
	// Bisulfite says that it was built with [BuildOptions.Bisulfite].
	Bisulfite bool
	// RunLength says that it is an r-index, from [BuildRunLength]. Its SARate is the least distance in the text between
	// two samples, and its OccRate and KmerLength are 0.
	RunLength bool
	// Sections gives the bytes of each part of the file. The parts' names belong to the format version.
	Sections map[string]int64
}

// Info describes the index.
func (x *Index) Info() Info {
	g := x.genome()
	info := Info{
		FormatVersion: int(store.NewHeader(store.Magic, g, 0).Version), OccRate: fm.BlockRows, SARate: 1 << g.FM.SampleShift,
		KmerLength: g.FM.KmerLength, Compact: g.Compact(), Bisulfite: g.Converted, Sections: store.Sizes(g),
	}
	if g.RunLength != nil {
		info = Info{FormatVersion: info.FormatVersion, SARate: g.RunLength.Gap, RunLength: true, Sections: info.Sections}
	}
	for _, contig := range g.Contigs {
		info.Bases += int64(contig.Length)
	}
	return info
}

// refuseConverted returns an error if the index cannot be searched for plain sequence.
func (x *Index) refuseConverted() error {
	if x.genome().Converted {
		return errors.New("a bisulfite index serves only to align converted reads: use a plain one")
	}
	return nil
}
