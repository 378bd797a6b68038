// Package store writes and reads the index file. docs/formats.md describes it.
package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash"
	"hash/crc32"
	"slices"

	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/packed"
	"github.com/fmalign/fmalign/internal/rindex"
)

// The versions of the format. Each index gets the first that can hold it, so that older programs read all that they can.
const (
	plainVersion     = 1
	extendedVersion  = 2
	runLengthVersion = 3
	newest           = runLengthVersion
)

// Magic starts every index. Its line ends and high byte show a transfer as text.
const Magic = "\x89FMI\r\n\x1a\n"

const (
	// alignment is that of each section, and the size of the header.
	alignment = 64
	// checkedBytes is how much of the file each checksum covers.
	checkedBytes = 1 << 20
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Checksum is the CRC-32C that guards indexes and archives.
func Checksum(data []byte) uint32 { return crc32.Checksum(data, castagnoli) }

// NewChecksum computes Checksum over a stream.
func NewChecksum() hash.Hash32 { return crc32.New(castagnoli) }

// A Header says what follows it. Archives start with one too, under their own magic.
type Header struct {
	Magic       [8]byte
	Version     uint32
	SampleShift uint8
	KmerLength  uint8
	Compact     uint8
	Converted   uint8
	Rows        uint64
	LayoutBytes uint64
	// PhraseWords and CopyWords are 0, except in a collection.
	PhraseWords, CopyWords uint64
	// RunWords and MemberWords are 0, except in an r-index.
	RunWords    uint64
	MemberWords uint32
	Checksum    uint32
}

// HeaderBytes is the size of an encoded Header.
const HeaderBytes = alignment

// NewHeader describes a genome whose layout takes so many bytes.
func NewHeader(magic string, g *genome.Genome, layoutBytes int) Header {
	if g.RunLength != nil {
		return Header{
			Magic: [8]byte([]byte(magic)), Version: runLengthVersion, Rows: uint64(g.RunLength.Rows), LayoutBytes: uint64(layoutBytes),
			RunWords: uint64(len(g.RunWords)), MemberWords: uint32(len(g.MemberWords)),
		}
	}
	h := Header{
		Magic: [8]byte([]byte(magic)), Version: plainVersion, SampleShift: uint8(g.FM.SampleShift), KmerLength: uint8(g.FM.KmerLength),
		Rows: uint64(g.FM.Rows), LayoutBytes: uint64(layoutBytes), PhraseWords: uint64(len(g.PhraseWords)), CopyWords: uint64(len(g.CopyWords)),
	}
	if g.Compact() {
		h.Compact = 1
	}
	if g.Converted {
		h.Converted = 1
	}
	if extensions, _ := h.extent(); extensions > 0 || g.Annotated() {
		h.Version = extendedVersion
	}
	return h
}

// Encode returns the header's bytes, with their checksum.
func (h Header) Encode() []byte {
	data, _ := binary.Append(nil, binary.LittleEndian, h) // a fixed-size struct always encodes
	binary.LittleEndian.PutUint32(data[HeaderBytes-4:], Checksum(data[:HeaderBytes-4]))
	return data
}

// DecodeHeader checks the first bytes of a file of a kind, "index" or "archive".
func DecodeHeader(data []byte, kind, magic string) (h Header, err error) {
	if len(data) == 0 || !bytes.HasPrefix([]byte(magic), data[:min(len(data), len(magic))]) {
		return h, fmt.Errorf("not an fmalign %s", kind)
	}
	if _, err := binary.Decode(data, binary.LittleEndian, &h); err != nil {
		return h, fmt.Errorf("the %s is cut short, within its header", kind)
	}
	switch {
	case h.Version > newest:
		return h, fmt.Errorf("the %s has format version %d, and this program reads up to %d: it is damaged, or needs a newer fmalign", kind, h.Version, newest)
	case h.Checksum != Checksum(data[:HeaderBytes-4]):
		return h, Damaged(kind, errors.New("its header fails its checksum"))
	case !h.consistent():
		return h, Damaged(kind, errors.New("its header is inconsistent"))
	}
	return h, nil
}

func (h Header) consistent() bool {
	if h.Version == runLengthVersion {
		own := Header{Magic: h.Magic, Version: h.Version, Rows: h.Rows, LayoutBytes: h.LayoutBytes, RunWords: h.RunWords, MemberWords: h.MemberWords}
		own.Checksum = h.Checksum
		return h == own && string(h.Magic[:]) == Magic && h.Rows <= rindex.MostRows && h.LayoutBytes <= 1<<46 && h.RunWords <= 1<<40
	}
	switch extensions, _ := h.extent(); {
	case h.Version == 0, h.Rows == 0, h.Rows > maxRows, h.Rows%genome.ChunkBases != 0, h.LayoutBytes > 1<<46,
		h.SampleShift > fm.MaxSampleShift, max(h.PhraseWords, h.CopyWords) > 1<<40, h.RunWords > 0, h.MemberWords > 0,
		int(h.Compact)+extensions > 1, h.Version == plainVersion && extensions > 0, h.Rows>>h.Converted%genome.ChunkBases != 0,
		h.KmerLength == 0, int(h.KmerLength) > fm.MaxKmerLength(int(h.Rows)):
		return false
	}
	return true
}

// extent returns how many of the second version's kinds of index the header claims, and how long that lets the text be.
func (h Header) extent() (extensions, textBases int) {
	if h.PhraseWords > 0 { // its text is longer than its rows
		return int(h.Converted) + 1, maxRows
	}
	return int(h.Converted), int(h.Rows >> h.Converted)
}

// DecodeLayout decodes the layout that follows the header.
func (h Header) DecodeLayout(data []byte) (genome.Layout, error) {
	_, textBases := h.extent()
	return genome.DecodeLayout(data, textBases)
}

// OpenPhrases decodes any phrases of a genome, which an error calls a kind, and then has addCopies complete them.
func (h Header) OpenPhrases(g *genome.Genome, kind string, addCopies func() error) error {
	if h.PhraseWords == 0 {
		return nil
	}
	if err := g.DecodePhrases(); err != nil {
		return Damaged(kind, err)
	}
	return addCopies()
}

const maxRows = 1<<41 + 1<<13

// Damaged words the error for a file that is not as it was written. It is nil without a cause.
func Damaged(kind string, cause error) error {
	if cause == nil {
		return nil
	}
	return fmt.Errorf("the %s is damaged: %w", kind, cause)
}

// A section is an array of the genome, and its length in a file.
type section struct {
	name  string
	words *[]uint64
	count int
}

// sections lists the arrays in the order in which they follow the layout. An empty one is left out.
func (h Header) sections(g *genome.Genome) []section {
	if h.Version == runLengthVersion {
		return []section{{"genomes", &g.MemberWords, int(h.MemberWords)}, {"runs", &g.RunWords, int(h.RunWords)}}
	}
	rows := int(h.Rows)
	width := packed.WidthFor(rows)
	last := section{"text", &g.Text, genome.TextWords(rows >> h.Converted)}
	if h.Compact != 0 {
		last = section{"inverse_samples", &g.Inverse.Words, packed.WordsFor(rows/genome.ChunkBases, width)}
	}
	return slices.DeleteFunc([]section{
		{"occ_superblocks", &g.FM.Supers, fm.SuperWords(rows)},
		{"bwt", &g.FM.Blocks, fm.BlockWords(rows)},
		{"sa_samples", &g.FM.Samples.Words, packed.WordsFor(rows>>h.SampleShift, width)},
		{"kmer_table", &g.FM.Kmers.Words, packed.WordsFor(fm.KmerEntries(int(h.KmerLength)), width)},
		last,
		{"tiles", &g.PhraseWords, int(h.PhraseWords)},
		{"copies", &g.CopyWords, int(h.CopyWords)},
	}, func(s section) bool { return s.count == 0 })
}

// Underived lists the sections that do not follow from the BWT, which an archive must keep as they are.
func (h Header) Underived(g *genome.Genome) (arrays []*[]uint64) {
	for _, s := range h.sections(g) {
		if s.words == &g.PhraseWords {
			arrays = append(arrays, s.words)
		}
	}
	return arrays
}

func aligned(size int) int { return (size + alignment - 1) / alignment * alignment }

// bodyBytes returns the size of the file without the checksums that end it.
func (h Header) bodyBytes() int {
	size := HeaderBytes + aligned(int(h.LayoutBytes))
	for _, s := range h.sections(new(genome.Genome)) {
		size += aligned(8 * s.count)
	}
	return size
}

func checksumCount(bodyBytes int) int { return (bodyBytes + checkedBytes - 1) / checkedBytes }

// Sizes returns the bytes that each part of a genome takes in its file. They add up to the file's size.
func Sizes(g *genome.Genome) map[string]int64 {
	h := NewHeader(Magic, g, len(genome.AppendLayout(nil, &g.Layout)))
	sizes := map[string]int64{
		"header": HeaderBytes, "contigs": int64(aligned(int(h.LayoutBytes))), "checksums": int64(4 * checksumCount(h.bodyBytes())),
	}
	for _, s := range h.sections(g) {
		sizes[s.name] = int64(aligned(8 * s.count))
	}
	if g.RunLength != nil {
		for _, s := range g.RunLength.Sections()[1:] {
			sizes[s.Name] = int64(8 * s.Words)
			sizes["runs"] -= sizes[s.Name]
		}
		return sizes
	}
	// The checkpoints lie within the BWT's blocks, one word in each.
	sizes["occ"] = int64(8 * (g.FM.Rows/fm.BlockRows + 1))
	sizes["bwt"] -= sizes["occ"]
	return sizes
}
