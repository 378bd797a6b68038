package strains

import (
	"cmp"
	"slices"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/seqio"
)

// A Batch is what an Observer saw in some reads.
type Batch struct {
	totals
	// fits has two sets for each template: its holders, and the genomes that are excused.
	fits []byte
	// hashes has each template's markers, up to its entry in ends.
	hashes []uint32
	ends   []int
}

// An Observer works for one goroutine. Its template is a proper pair, or else one read.
type Observer struct {
	*Panel
	reader *genome.Reader
	// segment and start are where the template lies. read has its base at each position from there on, and home the text's.
	segment, start   int
	read             []byte
	home, other      []dna.Word
	markers          []marker
	holders, excused set
	// tried has the latest place in each genome, since neighbouring markers lead to the same.
	tried []place
}

// NewObserver returns an Observer of the collection.
func (p *Panel) NewObserver() *Observer {
	genomes := len(p.text.Members)
	return &Observer{
		Panel: p, reader: genome.NewReader(p.text, 0),
		holders: newSet(genomes), excused: newSet(genomes), tried: make([]place, genomes),
	}
}

// Observe fills a batch from some reads, which split no pair, and their results, which were made with [align.Options.KeepOrigin].
func (o *Observer) Observe(b *Batch, reads []seqio.Read, results []align.Result) {
	*b = Batch{fits: b.fits[:0], hashes: b.hashes[:0], ends: b.ends[:0]}
	for i := 0; i < len(reads); i++ {
		if len(results[i].Origin) == 0 {
			continue
		}
		first := i
		if reads[i].Mate == 1 && o.together(&results[i], &results[i+1]) {
			i++
		}
		o.observe(b, reads[first:i+1], results[first:i+1])
	}
}

func (o *Observer) together(first, second *align.Result) bool {
	if !slices.Equal(first.Genomes, second.Genomes) || first.Origin[0].Flags&hts.ProperPair == 0 {
		return false
	}
	a, _, _ := o.locate(&first.Origin[0])
	b, _, _ := o.locate(&second.Origin[0])
	return a == b
}

// locate returns an alignment's place in the text.
func (o *Observer) locate(a *align.Alignment) (segment, start, end int) {
	s := &o.text.SegmentsIn(a.Contig, a.Start, max(a.End, a.Start+1))[0]
	start = s.Start + a.Start - int(s.Offset)
	return o.text.SegmentAt(s.Start), start, start + a.End - a.Start
}

func (o *Observer) observe(b *Batch, reads []seqio.Read, results []align.Result) {
	for i := range o.holders {
		o.holders[i] = byte(results[0].Genomes[i/8] >> (i % 8 * 8))
	}
	clear(o.excused)
	o.markers = o.markers[:0]
	for i := range results {
		o.addMarkers(&results[i].Origin[0])
	}
	if len(o.markers) > 0 {
		o.layOut(reads, results)
		o.excuse()
	}
	for i := range results {
		parts := results[i].Origin
		b.edits += uint64(parts[0].Edits)
		b.bases += uint64(parts[0].End - parts[0].Start)
		for k := 1; k < len(parts) && parts[k].Flags&hts.Supplementary != 0; k++ {
			o.addMarkers(&parts[k])
		}
	}
	slices.SortFunc(o.markers, func(a, b marker) int { return cmp.Compare(a.hash, b.hash) })
	for _, m := range slices.CompactFunc(o.markers, func(a, b marker) bool { return a.hash == b.hash }) {
		b.hashes = append(b.hashes, m.hash)
	}
	b.templates++
	b.fits = append(append(b.fits, o.holders...), o.excused...)
	b.ends = append(b.ends, len(b.hashes))
}

// addMarkers adds those whose middle base lies under an alignment. They are the genome's, so errors in the read lose none.
func (o *Observer) addMarkers(a *align.Alignment) {
	segment, start, end := o.locate(a)
	start, end = start-markerBases/2, end+markerBases/2
	o.other = o.reader.Window(o.other, &o.text.Segments[segment], start, end-start)
	o.markers = slices.AppendSeq(o.markers, markersIn(o.other, start, end-start, o.level))
}

// layOut sets the template's bases beside those of its home.
func (o *Observer) layOut(reads []seqio.Read, results []align.Result) {
	segment, start, end := o.locate(&results[0].Origin[0])
	_, mateStart, mateEnd := o.locate(&results[len(results)-1].Origin[0])
	o.segment, o.start = segment, min(start, mateStart)
	o.read = mem.Resize(o.read, max(end, mateEnd)-o.start)
	o.home = o.reader.Window(o.home, &o.text.Segments[segment], o.start, len(o.read))
	for i := range o.read {
		o.read[i] = dna.Other
	}
	for i := range reads {
		a := &results[i].Origin[0]
		_, start, _ := o.locate(a)
		project(o.read[start-o.start:], reads[i].Seq, a)
	}
}

// project writes the code of each aligned base of a read at its position in the alignment's stretch of the text.
func project(codes, seq []byte, a *align.Alignment) {
	at := 0
	for _, op := range a.Cigar {
		for i := 0; i < op.Len() && op.Type() == hts.CigarMatch; i++ {
			codes[i] = dna.Code(seq[at+i])
			if a.Flags&hts.Reverse != 0 {
				codes[i] = complement(dna.Code(seq[len(seq)-1-at-i]))
			}
		}
		consumes := op.Type().Consumes()
		at += op.Len() * consumes.Query
		codes = codes[op.Len()*consumes.Reference:]
	}
}
