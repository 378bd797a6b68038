package sam

import (
	"encoding/binary"
	"errors"
	"math"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/sam/internal/binindex"
	"github.com/fmalign/fmalign/sam/internal/letters"
)

// Offsets of the fixed fields of a BAM record, which starts with its size.
const (
	bamContig     = 4
	bamStart      = 8
	bamNameSize   = 12
	bamMapQ       = 13
	bamBin        = 14
	bamCigarSize  = 16
	bamFlags      = 18
	bamSeqSize    = 20
	bamMateContig = 24
	bamMateStart  = 28
	bamTemplate   = 32
	bamName       = 36
)

// maxNameLength is the longest read name that SAM and BAM allow.
const maxNameLength = 254

var le = binary.LittleEndian

// bamHeader wraps the header's text and lists the contigs.
func bamHeader(text []byte, contigs []index.Contig) ([]byte, error) {
	if len(text) > math.MaxInt32 {
		return nil, errors.New("the header is longer than the 2 GiB that BAM allows")
	}
	b := append(le.AppendUint32([]byte("BAM\x01"), uint32(len(text))), text...)
	b = le.AppendUint32(b, uint32(len(contigs)))
	for _, contig := range contigs {
		b = append(le.AppendUint32(b, uint32(len(contig.Name)+1)), contig.Name...)
		b = le.AppendUint32(append(b, 0), uint32(contig.Length))
	}
	return b, nil
}

// appendBAM appends r as an uncompressed BAM record.
func (e *Encoder) appendBAM(b []byte, r *record) []byte {
	start := len(b)
	b = append(b, make([]byte, bamName)...)
	putFixedFields((*[bamName]byte)(b[start:]), r)
	b = append(appendOrStar(b, r.read.Name), 0)
	// The field has room for 65,535 operations. With more it holds only the two lengths, and the tag CG the rest.
	inTag := len(r.cigar) > math.MaxUint16
	if inTag {
		le.PutUint16(b[start+bamCigarSize:], 2)
		b = appendOps(b, lengthsAsCigar(len(r.seq), r.hit.End-r.hit.Start))
	} else {
		b = appendOps(b, r.cigar)
	}
	seq, qual := r.seq, r.qual
	if r.reversed() {
		e.reversed = letters.AppendReversed(letters.AppendReverseComplement(e.reversed[:0], seq), qual)
		seq, qual = e.reversed[:len(seq)], e.reversed[len(seq):]
	}
	b = letters.AppendPhred(letters.AppendPacked(b, seq), qual)
	for range len(seq) - len(qual) {
		b = append(b, missingQuality)
	}
	b = e.appendTags(b, r)
	if inTag {
		b = appendOps(le.AppendUint32(append(beginBinaryTag(b, tagCG, 'B'), 'I'), uint32(len(r.cigar))), r.cigar)
	}
	le.PutUint32(b[start:], uint32(len(b)-start-4))
	return b
}

func appendOps(b []byte, cigar hts.Cigar) []byte {
	for _, op := range cigar {
		b = le.AppendUint32(b, uint32(op))
	}
	return b
}

func lengthsAsCigar(read, reference int) hts.Cigar {
	const longest = 1<<28 - 1
	return hts.Cigar{hts.NewCigarOp(hts.CigarSoftClipped, min(read, longest)), hts.NewCigarOp(hts.CigarSkipped, min(reference, longest))}
}

func putFixedFields(fixed *[bamName]byte, r *record) {
	end := r.at.start + 1
	if r.hit != nil {
		end = max(end, r.hit.End)
	}
	le.PutUint32(fixed[bamContig:], uint32(r.at.contig))
	le.PutUint32(fixed[bamStart:], uint32(r.at.start))
	fixed[bamNameSize] = byte(max(1, len(r.read.Name)) + 1)
	fixed[bamMapQ] = byte(r.mapQ)
	le.PutUint16(fixed[bamBin:], binindex.RecordBin(r.at.start, end))
	le.PutUint16(fixed[bamCigarSize:], uint16(len(r.cigar)))
	le.PutUint16(fixed[bamFlags:], uint16(r.flags))
	le.PutUint32(fixed[bamSeqSize:], uint32(len(r.seq)))
	le.PutUint32(fixed[bamMateContig:], uint32(r.mateAt.contig))
	le.PutUint32(fixed[bamMateStart:], uint32(r.mateAt.start))
	le.PutUint32(fixed[bamTemplate:], uint32(r.templateLength))
}

// indexEntry reads back from a BAM record what its index needs.
func indexEntry(b []byte) binindex.Record {
	cigar := b[bamName+int(b[bamNameSize]):][:4*int(le.Uint16(b[bamCigarSize:]))]
	span := 0
	for ; len(cigar) > 0; cigar = cigar[4:] {
		op := hts.CigarOp(le.Uint32(cigar))
		span += op.Len() * op.Type().Consumes().Reference
	}
	start := int(int32(le.Uint32(b[bamStart:])))
	return binindex.Record{
		Contig: int(int32(le.Uint32(b[bamContig:]))),
		Start:  start,
		End:    start + max(1, span),
		Mapped: hts.Flags(le.Uint16(b[bamFlags:]))&hts.Unmapped == 0,
		Size:   len(b),
	}
}
