package sam

import (
	"encoding/binary"
	"math"
	"strconv"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/sam/internal/letters"
)

// A tagName is a tag's two letters, the first in the low byte.
type tagName uint16

const (
	tagNM tagName = 'N' | 'M'<<8
	tagMD tagName = 'M' | 'D'<<8
	tagAS tagName = 'A' | 'S'<<8
	tagXS tagName = 'X' | 'S'<<8
	tagXA tagName = 'X' | 'A'<<8
	tagXG tagName = 'X' | 'G'<<8
	tagNH tagName = 'N' | 'H'<<8
	tagHI tagName = 'H' | 'I'<<8
	tagSA tagName = 'S' | 'A'<<8
	tagMC tagName = 'M' | 'C'<<8
	tagMQ tagName = 'M' | 'Q'<<8
	tagMs tagName = 'm' | 's'<<8
	tagZR tagName = 'Z' | 'R'<<8
	tagZB tagName = 'Z' | 'B'<<8
	tagZT tagName = 'Z' | 'T'<<8
	tagZG tagName = 'Z' | 'G'<<8
	tagYF tagName = 'Y' | 'F'<<8
	tagXN tagName = 'X' | 'N'<<8
	tagXM tagName = 'X' | 'M'<<8
	tagXO tagName = 'X' | 'O'<<8
	tagYS tagName = 'Y' | 'S'<<8
	tagYT tagName = 'Y' | 'T'<<8
	tagPa tagName = 'p' | 'a'<<8
	tagTp tagName = 't' | 'p'<<8
	tagNn tagName = 'n' | 'n'<<8
	tagDe tagName = 'd' | 'e'<<8
	tagCs tagName = 'c' | 's'<<8
	tagCg tagName = 'c' | 'g'<<8
	tagRG tagName = 'R' | 'G'<<8
	tagCG tagName = 'C' | 'G'<<8
	tagCO tagName = 'C' | 'O'<<8
)

// isDerived says that a tag is one of those that appendTags derives
// from an alignment. On an input read it is left from an earlier one.
func (n tagName) isDerived() bool {
	switch n {
	case tagNM, tagMD, tagAS, tagXS, tagNH, tagHI, tagSA, tagMC, tagMQ, tagMs, tagZR, tagZB, tagZT, tagZG, tagYF, tagCG:
		return true
	}
	return false
}

// isOwnedBy says that a dialect derives the tag too.
func (n tagName) isOwnedBy(dialect Dialect) bool {
	switch n {
	case tagXN, tagXM, tagXO, tagXG, tagYS, tagYT:
		return dialect == Bowtie2
	case tagPa:
		return dialect == BWA
	case tagTp, tagNn, tagDe, tagCg:
		return dialect == Minimap2
	}
	return false
}

// appendTags appends the optional fields of r.
func (e *Encoder) appendTags(b []byte, r *record) []byte {
	f := e.tagFormat
	switch e.options.Dialect {
	case Bowtie2:
		b = f.appendBowtie2Tags(b, r)
	case Minimap2:
		b = e.appendMinimap2Tags(b, r)
	default:
		b = e.appendAlignmentTags(b, r)
	}
	if e.options.Differences != NoDifferences && r.hit != nil {
		b = f.appendDifferences(b, e.path.steps, e.options.Differences)
	}
	if r.rank == 0 && e.options.RadiusTag {
		b = f.appendInt(b, tagZR, r.read.Radius)
	}
	if unsearched := r.read.Adapter + r.read.PolyG; r.rank == 0 && unsearched > 0 {
		b = f.appendInt(b, tagZT, unsearched)
	}
	namesTaken := len(r.carried) > 0 && e.carrier.ionTorrent
	if r.rank == 0 && e.options.BoundTag && !namesTaken {
		b = f.appendInt(b, tagZB, r.read.Bound)
	}
	if r.rank == 0 && r.read.Genomes != nil && !namesTaken {
		b = f.appendInt(b, tagZG, r.read.Genomes.Len())
	}
	if e.readGroupID != "" {
		b = f.endString(append(f.beginString(b, tagRG), e.readGroupID...))
	}
	if len(r.carried) > 0 {
		b = e.carrier.appendTo(b, r)
	}
	return b
}

// appendAlignmentTags appends those that describe the hit and its mate.
func (e *Encoder) appendAlignmentTags(b []byte, r *record) []byte {
	f := e.tagFormat
	if hit := r.hit; hit != nil {
		b = f.appendInt(b, tagNM, hit.Edits)
		b = f.endString(append(f.beginString(b, tagMD), hit.MD...))
		b = f.appendInt(b, tagAS, hit.Score)
		if hit.HasRival || e.options.Dialect == BWA && r.rank < r.parts {
			b = f.appendInt(b, tagXS, hit.RivalScore)
		}
		if hit.Conversion != align.Unconverted {
			b = f.appendConversion(b, hit.Conversion)
		}
		if e.options.HitTags {
			b = f.appendInt(b, tagNH, len(r.read.Alignments)-r.parts+1)
			b = f.appendInt(b, tagHI, max(1, r.rank-r.parts+2))
		}
		if r.parts > 1 && r.rank < r.parts {
			b = f.endString(e.appendOtherParts(f.beginString(b, tagSA), r))
		}
		if hit.AltScore > 0 && e.options.Dialect == BWA {
			b = f.appendRatio(b, tagPa, hit.Score, hit.AltScore)
		}
		if len(hit.Alternatives) > 0 {
			b = f.endString(e.appendAlternatives(f.beginString(b, tagXA), hit.Alternatives))
		}
	} else if r.read.TooManyHits {
		b = f.endString(append(f.beginString(b, tagYF), "too-many-hits"...))
	} else if e.options.Dialect == BWA {
		b = f.appendInt(f.appendInt(b, tagAS, 0), tagXS, 0)
	}
	if r.mateHit != nil && (r.rank < r.parts || e.options.Dialect == BWA) {
		cigar := r.mateHit.Cigar
		if e.options.SplitMatches {
			e.mateOps = appendSplitMatches(e.mateOps[:0], cigar, r.mateHit.MD)
			cigar = e.mateOps
		}
		b = f.endString(appendCigar(f.beginString(b, tagMC), cigar))
		b = f.appendInt(b, tagMQ, r.mateHit.MapQ)
	}
	if r.rank == 0 && r.paired() {
		b = f.appendInt(b, tagMs, mateScore(r.mate))
	}
	return b
}

// appendAlternatives appends the value of XA.
func (e *Encoder) appendAlternatives(b []byte, hits []align.Alignment) []byte {
	for i := range hits {
		hit := &hits[i]
		b = appendInt(append(append(b, e.contigName(hit.Contig)...), ',', signOf(hit)), hit.Start+1)
		b = append(appendInt(append(appendCigar(append(b, ','), hit.Cigar), ','), hit.Edits), ';')
	}
	return b
}

func signOf(hit *align.Alignment) byte { return "+-"[hit.Flags/hts.Reverse&1] }

// mateScore is the value of ms. Like samtools, it takes BAM's mark for a
// missing quality at face value.
func mateScore(mate segment) int {
	if len(mate.Qual) == 0 {
		return missingQuality * len(mate.Seq)
	}
	return letters.QualitySum(mate.Qual)
}

const missingQuality = 0xff

// A tagFormat spells tags for SAM or for BAM.
type tagFormat bool

const (
	textTags   tagFormat = false
	binaryTags tagFormat = true
)

// beginTextTag appends "\tXX:k:" in one store.
func beginTextTag(b []byte, name tagName, kind byte) []byte {
	prefix := '\t' | uint64(name)<<8 | ':'<<24 | uint64(kind)<<32 | ':'<<40
	return binary.LittleEndian.AppendUint64(b, prefix)[:len(b)+6]
}

func beginBinaryTag(b []byte, name tagName, kind byte) []byte {
	return append(b, byte(name), byte(name>>8), kind)
}

func (f tagFormat) beginString(b []byte, name tagName) []byte {
	if f == textTags {
		return beginTextTag(b, name, 'Z')
	}
	return beginBinaryTag(b, name, 'Z')
}

func (f tagFormat) endString(b []byte) []byte {
	if f == textTags {
		return b
	}
	return append(b, 0)
}

// appendInt appends an integer tag; in BAM it takes the narrowest type that holds v.
func (f tagFormat) appendInt(b []byte, name tagName, v int) []byte {
	switch {
	case f == textTags && uint(v) < 1000:
		return appendShort(beginTextTag(b, name, 'i'), uint(v))
	case f == textTags:
		return appendLong(beginTextTag(b, name, 'i'), v)
	case uint(v) <= math.MaxUint8:
		return append(beginBinaryTag(b, name, 'C'), byte(v))
	case uint(v) <= math.MaxUint16:
		return binary.LittleEndian.AppendUint16(beginBinaryTag(b, name, 'S'), uint16(v))
	case v > 0:
		return binary.LittleEndian.AppendUint32(beginBinaryTag(b, name, 'I'), uint32(v))
	case v >= math.MinInt8:
		return append(beginBinaryTag(b, name, 'c'), byte(v))
	case v >= math.MinInt16:
		return binary.LittleEndian.AppendUint16(beginBinaryTag(b, name, 's'), uint16(v))
	}
	return binary.LittleEndian.AppendUint32(beginBinaryTag(b, name, 'i'), uint32(v))
}

func (f tagFormat) appendConversion(b []byte, conversion align.Conversion) []byte {
	return f.endString(append(f.beginString(b, tagXG), [...]string{align.CToT: "CT", align.GToA: "GA"}[conversion]...))
}

// appendKind appends tp, which tells secondary hits from the parts of the first.
func (f tagFormat) appendKind(b []byte, hit *align.Alignment) []byte {
	kind := "PS"[hit.Flags/hts.Secondary&1]
	if f == textTags {
		return append(beginTextTag(b, tagTp, 'A'), kind)
	}
	return append(beginBinaryTag(b, tagTp, 'A'), kind)
}

// appendRatio appends a quotient with three decimals.
func (f tagFormat) appendRatio(b []byte, name tagName, dividend, divisor int) []byte {
	var room [32]byte
	return f.appendDecimal(b, name, strconv.AppendFloat(room[:0], float64(dividend)/float64(divisor), 'f', 3, 64))
}

// appendDecimal gives BAM the rounded value too, so that both formats say the same.
func (f tagFormat) appendDecimal(b []byte, name tagName, text []byte) []byte {
	if f == textTags {
		return append(beginTextTag(b, name, 'f'), text...)
	}
	b, _ = parseNumber(beginBinaryTag(b, name, 'f'), 'f', text)
	return b
}
