package strains

import (
	"cmp"
	"maps"
	"slices"
)

const (
	// mostBytes bounds a pileup. Past it, half of the markers are given up.
	mostBytes = 32 << 20
	// entryBytes is about what an entry of a map takes.
	entryBytes = 32
)

// totals are over all mapped templates.
type totals struct {
	templates, bases, edits uint64
}

// A Pileup counts, at each marker, the templates of each fit: a set of holders followed by a set of excused genomes.
// What it keeps does not depend on the order of the templates.
type Pileup struct {
	totals
	level, budget int
	// fits numbers the fits, and fitBytes is what they take.
	fits     map[string]uint32
	fitBytes int
	counts   map[cell]uint64
}

type cell struct {
	hash, fit uint32
}

// NewPileup returns an empty one.
func (p *Panel) NewPileup() *Pileup {
	return &Pileup{level: p.level, budget: mostBytes, fits: map[string]uint32{}, counts: map[cell]uint64{}}
}

// Add counts a batch.
func (p *Pileup) Add(b *Batch) {
	p.totals = totals{p.templates + b.templates, p.bases + b.bases, p.edits + b.edits}
	first := 0
	for i, end := range b.ends {
		width := len(b.fits) / len(b.ends)
		fit, numbered := uint32(0), false
		for _, hash := range b.hashes[first:end] {
			if levelOf(hash) < p.level {
				continue
			}
			if !numbered {
				fit, numbered = p.number(b.fits[i*width:][:width]), true
			}
			p.counts[cell{hash, fit}]++
		}
		first = end
	}
	for p.level < levels-1 && p.fitBytes+entryBytes*len(p.counts) > p.budget {
		p.thin()
	}
}

func (p *Pileup) number(fit set) uint32 {
	number, known := p.fits[string(fit)]
	if !known {
		number = uint32(len(p.fits))
		p.fits[string(fit)] = number
		p.fitBytes += len(fit) + entryBytes
	}
	return number
}

// thin goes to the next level, and forgets the fits that were seen only below it.
func (p *Pileup) thin() {
	fits, counts := p.fitList(), p.counts
	p.level++
	p.fits, p.fitBytes, p.counts = map[string]uint32{}, 0, map[cell]uint64{}
	for c, count := range counts {
		if levelOf(c.hash) >= p.level {
			p.counts[cell{c.hash, p.number(fits[c.fit])}] = count
		}
	}
}

func (p *Pileup) fitList() []set {
	fits := make([]set, len(p.fits))
	for fit, number := range p.fits {
		fits[number] = set(fit)
	}
	return fits
}

// A column is all that lies over one marker. Its owners are the genomes that have the marker.
type column struct {
	hash   uint32
	owners set
	stacks []stack
}

// A stack is the templates of one fit in a column.
type stack struct {
	holders, excused set
	count            float64
}

// columns returns the pileup, without owners, in an order that follows from its contents. So sums over it are the same in every run.
func (p *Pileup) columns() (columns []column) {
	fits := p.fitList()
	cells := slices.SortedFunc(maps.Keys(p.counts), func(a, b cell) int {
		if a.hash != b.hash {
			return cmp.Compare(a.hash, b.hash)
		}
		return slices.Compare(fits[a.fit], fits[b.fit])
	})
	for i, c := range cells {
		if i == 0 || c.hash != cells[i-1].hash {
			columns = append(columns, column{hash: c.hash})
		}
		last, fit := &columns[len(columns)-1], fits[c.fit]
		last.stacks = append(last.stacks, stack{fit[:len(fit)/2], fit[len(fit)/2:], float64(p.counts[c])})
	}
	return columns
}
