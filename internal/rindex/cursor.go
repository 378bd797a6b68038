package rindex

import (
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/mem"
)

// A Search matches some codes from right to left, for as long as the string occurs. The code dna.Other matches Unknown.
type Search struct {
	// Interval has the rows of the string so far. It never gets empty.
	fm.Interval
	// Codes are those that are not matched yet.
	Codes []byte
	// Stuck says that the string does not occur with the last of them.
	Stuck bool
}

// Ended says whether the search is over.
func (s *Search) Ended() bool { return s.Stuck || len(s.Codes) == 0 }

// A Cursor holds the scratch space for one goroutine's use of an index.
type Cursor struct {
	*Index
	going   []*Search
	walkers []walker
	burst   mem.Prefetcher
}

// All returns the rows of the empty string.
func (x *Index) All() fm.Interval { return fm.Interval{End: x.Rows} }

// Extend takes each search on by up to so many codes. They take turns, so that their cache misses overlap.
func (c *Cursor) Extend(searches []Search, steps int) {
	c.going = c.going[:0]
	for i := range searches {
		if s := &searches[i]; !s.Ended() {
			c.going = append(c.going, s)
			c.wantCell(&c.burst, s.First)
		}
	}
	for ; steps > 0 && len(c.going) > 0; steps-- {
		kept := 0
		c.burst.Each(len(c.going), func(first, end int) {
			for _, s := range c.going[first:end] {
				c.Want(&c.burst, s.Interval)
			}
		}, func(first, end int) {
			for _, s := range c.going[first:end] {
				c.step(s)
				if !s.Ended() {
					c.going[kept] = s
					kept++
				}
			}
		})
		c.going = c.going[:kept]
	}
}

// Want queues the blocks that a step from an interval will read.
func (x *Index) Want(f *mem.Prefetcher, rows fm.Interval) {
	x.wantBlocks(f, rows.First)
	if rows.Len()>>(x.byRow.shift&63) != 0 {
		x.wantBlocks(f, rows.End)
	}
}

func (c *Cursor) step(s *Search) {
	last := len(s.Codes) - 1
	rows := c.lengthen(s.Codes[last]+FirstBase, s.Interval)
	s.Stuck = rows.Len() == 0
	if !s.Stuck {
		s.Interval, s.Codes = rows, s.Codes[:last]
		c.wantCell(&c.burst, rows.First)
	}
}

// lengthen returns the rows of a string with a symbol before it.
func (b *bwt) lengthen(symbol byte, rows fm.Interval) fm.Interval {
	number, offset := b.find(rows.First)
	before, k := b.lfBefore(number, symbol), &b.blocks[number]
	first, _ := k.rank(symbol, offset)
	end, beyond := k.rank(symbol, offset+rows.Len())
	if beyond > 0 { // the copies of one string mostly lie in one block
		return fm.Interval{First: before + first, End: b.LF(symbol, rows.End)}
	}
	return fm.Interval{First: before + first, End: before + end}
}

// Start takes a new search, whose codes are all bases, as far as the table of k-mers does.
func (x *Index) Start(codes []byte) Search {
	table := x.kmers()
	if rest := len(codes) - table.length; rest >= 0 {
		kmer := 0
		for _, code := range codes[rest:] {
			kmer = kmer<<2 | int(code)
		}
		if rows := table.rows[kmer]; rows.Len() > 0 {
			return Search{Interval: rows, Codes: codes[:rest]}
		}
	}
	return Search{Interval: x.All(), Codes: codes}
}

// A kmerTable has the rows of each string of a length, given with its first code in the highest bits.
type kmerTable struct {
	length int
	rows   []fm.Interval
}

// deriveKmers makes a table that is small beside the blocks.
func (x *Index) deriveKmers() kmerTable {
	table := kmerTable{rows: []fm.Interval{x.All()}}
	var firsts, ends [Symbols]int
	for ; 4*len(table.rows) <= len(x.blocks); table.length++ {
		longer := make([]fm.Interval, 4*len(table.rows))
		for kmer, rows := range table.rows {
			x.LFs(rows.First, &firsts)
			x.LFs(rows.End, &ends)
			for code := range 4 {
				longer[code*len(table.rows)+kmer] = fm.Interval{First: firsts[code+int(FirstBase)], End: ends[code+int(FirstBase)]}
			}
		}
		table.rows = longer
	}
	return table
}
