package genome

import (
	"encoding/binary"
	"errors"
	"math"
)

// AppendLayout appends the layout as the index and the archive store it: varints,
// with each start given as a distance from the end of the one before.
func AppendLayout(data []byte, l *Layout) []byte {
	put := func(values ...int) {
		for _, value := range values {
			data = binary.AppendUvarint(data, uint64(value))
		}
	}
	put(len(l.Contigs), len(l.Segments), len(l.Runs))
	for _, contig := range l.Contigs {
		put(contig.Length, len(contig.Name))
		data = append(append(data, contig.Name...), contig.MD5[:]...)
	}
	for _, segment := range l.Segments {
		put(int(segment.Offset), segment.End-segment.Start)
	}
	end := 0
	for _, run := range l.Runs {
		put(run.Start-end, int(run.Length), int(run.Letter))
		end = run.End()
	}
	if !l.Annotated() {
		return data
	}
	for _, contig := range l.Contigs {
		notes, end := 2*len(contig.Spellings), int32(0)
		if contig.Alt {
			notes++
		}
		put(notes)
		for _, s := range contig.Spellings {
			put(int(s.Start-end), int(s.End-s.Start), int(s.Letter))
			end = s.End
		}
	}
	return data
}

var errLayout = errors.New("its list of contigs is inconsistent")

// A layoutDecoder yields zeros after the first fault.
type layoutDecoder struct {
	data   []byte
	faulty bool
}

func (d *layoutDecoder) number(least, most int) int {
	value, size := binary.Uvarint(d.data)
	if d.faulty || size <= 0 || most < least || value < uint64(least) || value > uint64(most) {
		d.faulty = true
		return 0
	}
	d.data = d.data[size:]
	return int(value)
}

func (d *layoutDecoder) bytes(count int) []byte {
	if count > len(d.data) {
		d.faulty = true
		return nil
	}
	taken := d.data[:count]
	d.data = d.data[count:]
	return taken
}

func (d *layoutDecoder) annotate(c *Contig) {
	notes, end := d.number(0, len(d.data)), 0
	for range notes / 2 {
		start := end + d.number(0, c.Length-end)
		end = start + d.number(1, c.Length-start)
		c.Spellings = append(c.Spellings, Spelling{int32(start), int32(end), byte(d.number('*', 'U'))})
	}
	c.Alt = notes%2 == 1
}

// DecodeLayout undoes AppendLayout, and checks the layout against a text of so many rows.
func DecodeLayout(data []byte, rows int) (l Layout, err error) {
	d := layoutDecoder{data: data}
	l.Contigs = make([]Contig, d.number(1, len(data)/16))
	l.Segments = make([]Segment, d.number(1, len(data)/2))
	l.Runs = make([]Run, d.number(0, len(data)/3))
	for i := range l.Contigs {
		l.Contigs[i].Length = d.number(1, math.MaxInt32)
		l.Contigs[i].Name = string(d.bytes(d.number(1, len(data))))
		copy(l.Contigs[i].MD5[:], d.bytes(len(l.Contigs[i].MD5)))
	}
	// A contig's first segment starts at its start, and its last ends at its end.
	end, contig, covered := 0, 0, 0
	for i := range l.Segments {
		if d.faulty || contig == len(l.Contigs) {
			return l, errLayout
		}
		length := l.Contigs[contig].Length
		offset := d.number(covered, min(covered, 1)*(length-1))
		size := d.number(1, min(length-offset, rows-end))
		l.Segments[i] = Segment{Start: end, End: end + size, Contig: int32(contig), Offset: int32(offset)}
		end, covered = end+size, offset+size
		if covered == length {
			contig, covered = contig+1, 0
		}
	}
	runEnd := 0
	for i := range l.Runs {
		start := runEnd + d.number(0, end-runEnd)
		l.Runs[i] = Run{Start: start, Length: int32(d.number(1, min(end-start, math.MaxInt32))), Letter: byte(d.number('A', 'Z'))}
		runEnd = l.Runs[i].End()
	}
	for i, annotated := 0, len(d.data) > 0; annotated && i < len(l.Contigs); i++ {
		d.annotate(&l.Contigs[i])
	}
	if d.faulty || contig != len(l.Contigs) || len(d.data) != 0 {
		return l, errLayout
	}
	l.Prepare()
	return l, nil
}
