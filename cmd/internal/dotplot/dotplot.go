// Package dotplot draws exact matches as a picture whose size does not depend on their number.
package dotplot

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"html/template"
	"image"
	"image/color"
	"image/png"
	"io"
	"strconv"

	"github.com/fmalign/fmalign/cmd/internal/console"
	"github.com/fmalign/fmalign/cmd/internal/wellformed"
	"github.com/fmalign/fmalign/index"
)

const (
	// side is the length of each axis, in pixels.
	side = 800
	// rows is how many the query has while it is read, since its length is not known beforehand.
	rows = 4 * side
)

// A Plot gathers matches, with the reference along x and the query along y.
type Plot struct {
	reference, query axis
	// cells has, for each row of rowBases of the query, a bit for each strand with a match in each column.
	cells    [][side]uint8
	rowBases int
	// starts has where each named query starts.
	starts map[string]int
}

type axis struct {
	Title   string
	names   []string
	offsets []int
	length  int
}

func (a *axis) add(name string, length int) {
	a.names, a.offsets, a.length = append(a.names, name), append(a.offsets, a.length), a.length+length
}

// New returns an empty plot of a reference. With self the query is that reference too, and otherwise its records that have matches.
func New(reference, query string, contigs []index.Contig, self bool) *Plot {
	p := &Plot{
		reference: axis{Title: reference}, query: axis{Title: query},
		cells: make([][side]uint8, rows), rowBases: 1, starts: map[string]int{},
	}
	for _, contig := range contigs {
		p.reference.add(contig.Name, contig.Length)
		if self {
			p.addQuery(contig.Name, contig.Length)
		}
	}
	return p
}

func (p *Plot) addQuery(name string, length int) {
	p.starts[name] = p.query.length
	for p.query.add(name, length); p.query.length > rows*p.rowBases; p.rowBases *= 2 {
		for row := range p.cells {
			merged := p.cells[row]
			p.cells[row] = [side]uint8{}
			for column, strands := range merged {
				p.cells[row/2][column] |= strands
			}
		}
	}
}

// Add draws a match.
func (p *Plot) Add(m index.ExactMatch) {
	if start, known := p.starts[m.Query]; !known || start+m.QueryLength > p.query.length {
		p.addQuery(m.Query, m.QueryLength)
	}
	x, y := p.reference.offsets[m.Contig]+m.Start, p.starts[m.Query]+m.QueryStart
	for done, step := 0, max(min(p.rowBases, p.reference.length/side), 1); done < m.Length+step; done += step {
		along := min(done, m.Length-1)
		if m.Reverse {
			p.cells[(y+m.Length-1-along)/p.rowBases][(x+along)*side/p.reference.length] |= 2
		} else {
			p.cells[(y+along)/p.rowBases][(x+along)*side/p.reference.length] |= 1
		}
	}
}

// The colours can be told apart with the common kinds of colour blindness.
var palette = color.Palette{
	color.White, color.RGBA{0x00, 0x72, 0xb2, 0xff}, color.RGBA{0xd5, 0x5e, 0x00, 0xff}, color.RGBA{0x55, 0x55, 0x55, 0xff},
}

func (p *Plot) picture() template.URL {
	picture := image.NewPaletted(image.Rect(0, 0, side, side), palette)
	for row := 0; row*p.rowBases < p.query.length; row++ {
		line := picture.Pix[(side-1-row*p.rowBases*side/p.query.length)*side:]
		for column, strands := range p.cells[row] {
			line[column] |= strands
		}
	}
	var encoded bytes.Buffer
	_ = png.Encode(&encoded, picture) // into memory, so no write fails
	return template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(encoded.Bytes()))
}

// A mark is a line or a label, at a distance in pixels from the origin.
type mark struct {
	At    int
	Label string
}

type marks struct {
	Title                 string
	Borders, Names, Ticks []mark
}

// marks leaves out the borders and names that would crowd each other.
func (a *axis) marks() marks {
	const leastApart, letterWidth = 6, 7
	m, length := marks{Title: a.Title}, max(a.length, 1)
	for i, last := 0, 0; i < len(a.names); i++ {
		start, end := a.offsets[i]*side/length, side
		if i+1 < len(a.names) {
			end = a.offsets[i+1] * side / length
		}
		if start-last >= leastApart {
			m.Borders, last = append(m.Borders, mark{At: start}), start
		}
		if end-start >= letterWidth*len(a.names[i]) {
			m.Names = append(m.Names, mark{(start + end) / 2, a.names[i]})
		}
	}
	step := 1
	for i := 0; length > 8*step; i++ { // 1, 2, 5, 10 and so on
		step = step * [...]int{4, 5, 4}[i%3] / 2
	}
	for at := 0; at <= a.length; at += step {
		label := strconv.Itoa(at)
		if at >= 1000 {
			label = console.Rounded(float64(at))
		}
		m.Ticks = append(m.Ticks, mark{at * side / length, label})
	}
	return m
}

//go:embed plot.svg
var plotText string

// WriteSVG writes the plot.
func (p *Plot) WriteSVG(w io.Writer) error {
	return wellformed.Execute(w, template.Must(template.New("plot").Parse(plotText)), struct {
		Picture template.URL
		X, Y    marks
	}{p.picture(), p.reference.marks(), p.query.marks()})
}
