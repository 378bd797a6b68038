// Package store writes and reads the index file. docs/formats.md describes it.
package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash"
	"hash/crc32"

	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/packed"
)

// The versions of the format. The second is used only where it is needed, so that older programs read every other index.
const (
	plainVersion = 1
	newest       = 2
)

// VersionOf returns the version of a genome's index, and of its archive.
func VersionOf(g *genome.Genome) int {
	if g.Phrases != nil || g.Converted || g.Annotated() {
		return newest
	}
	return plainVersion
}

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
	_                      [12]byte
	Checksum               uint32
}

// HeaderBytes is the size of an encoded Header.
const HeaderBytes = alignment

// NewHeader describes a genome whose layout takes so many bytes.
func NewHeader(magic string, g *genome.Genome, layoutBytes int) Header {
	h := Header{
		Magic: [8]byte([]byte(magic)), Version: uint32(VersionOf(g)), SampleShift: uint8(g.FM.SampleShift), KmerLength: uint8(g.FM.KmerLength),
		Rows: uint64(g.FM.Rows), LayoutBytes: uint64(layoutBytes),
	}
	if g.Compact() {
		h.Compact = 1
	}
	if g.Converted {
		h.Converted = 1
	}
	if g.Phrases != nil {
		h.PhraseWords, h.CopyWords = uint64(len(g.Phrases.Words)), uint64(len(g.Phrases.CopyWords))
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
	case h.Version == 0, h.Rows == 0, h.Rows > maxRows, h.Rows%genome.ChunkBases != 0, h.LayoutBytes > 1<<46,
		h.SampleShift > fm.MaxSampleShift, max(h.PhraseWords, h.CopyWords) > 1<<40,
		uint64(h.Compact)+uint64(h.Converted)+min(h.PhraseWords, 1) > 1, h.Version == plainVersion && (h.Collection() || h.Converted != 0), h.Rows>>h.Converted%genome.ChunkBases != 0,
		h.KmerLength == 0, int(h.KmerLength) > fm.MaxKmerLength(int(h.Rows)):
		return h, Damaged(kind, errors.New("its header is inconsistent"))
	}
	return h, nil
}

// Collection says whether the file holds one.
func (h Header) Collection() bool { return h.PhraseWords > 0 }

// DecodeLayout decodes the layout that follows the header.
func (h Header) DecodeLayout(data []byte) (genome.Layout, error) {
	if h.Collection() { // its text is longer than its rows
		return genome.DecodeLayout(data, maxRows)
	}
	return genome.DecodeLayout(data, int(h.Rows>>h.Converted))
}

const maxRows = 1<<41 + 1<<13

// Damaged words the error for a file that is not as it was written.
func Damaged(kind string, cause error) error {
	return fmt.Errorf("the %s is damaged: %w", kind, cause)
}

// A section is an array of the genome, and its length in a file.
type section struct {
	name  string
	words *[]uint64
	count int
}

// sections lists the arrays in the order in which they follow the layout.
func (h Header) sections(g *genome.Genome) []section {
	rows := int(h.Rows)
	width := packed.WidthFor(rows)
	last := section{"text", &g.Text, genome.TextWords(rows >> h.Converted)}
	if h.Compact != 0 {
		last = section{"inverse_samples", &g.Inverse.Words, packed.WordsFor(rows/genome.ChunkBases, width)}
	}
	sections := []section{
		{"occ_superblocks", &g.FM.Supers, fm.SuperWords(rows)},
		{"bwt", &g.FM.Blocks, fm.BlockWords(rows)},
		{"sa_samples", &g.FM.Samples.Words, packed.WordsFor(rows>>h.SampleShift, width)},
		{"kmer_table", &g.FM.Kmers.Words, packed.WordsFor(fm.KmerEntries(int(h.KmerLength)), width)},
		last,
	}
	if h.Collection() {
		if g.Phrases == nil {
			g.Phrases = new(genome.Phrases)
		}
		sections = append(sections, section{"tiles", &g.Phrases.Words, int(h.PhraseWords)}, section{"copies", &g.Phrases.CopyWords, int(h.CopyWords)})
	}
	return sections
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
	// The checkpoints lie within the BWT's blocks, one word in each.
	sizes["occ"] = int64(8 * (g.FM.Rows/fm.BlockRows + 1))
	sizes["bwt"] -= sizes["occ"]
	return sizes
}
