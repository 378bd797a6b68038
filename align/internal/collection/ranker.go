package collection

import (
	"slices"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/genome"
)

// A ranker ranks the genomes by a long read's alignment in one of them, in strings that are free of the read's errors.
// Each stretch of that genome's text is a vote for the genomes that have it. At each edit, the text with the read's bases in
// place of its own is two votes: a genome that has it has lost a vote for its difference, and is better by as much.
type ranker struct {
	text     *genome.Reader
	cursor   fm.Cursor
	letters  []byte
	codes    []byte
	searches []fm.Search
	// weights has one for each string, and voters has the string of each row.
	weights, voters []int32
	rows            []int
}

// cast calls vote for each place in the core of each string, on either strand.
func (b *ranker) cast(h *hit.Hit, query *dna.Query, vote func(position int, voter, weight int32)) {
	const lead, mostRows = 16, 16 // a search reads lead codes before its end
	size := int(b.text.LongestSeed)
	b.letters = b.text.AppendLetters(b.letters[:0], h.Start, h.End)
	text := b.letters
	for i, letter := range text {
		text[i] = dna.Code(letter)
	}
	b.codes, b.searches, b.weights = append(b.codes[:0], make([]byte, lead)...), b.searches[:0], b.weights[:0]
	for part := range slices.Chunk(text, size) {
		b.add(1, part, nil, nil)
	}
	edit := func(start, end int, own []byte) {
		own = own[:min(len(own), size/2)]
		flank := (size - len(own)) / 2
		after := text[end-h.Start:][:min(flank, h.End-end)]
		if len(own) == size/2 { // only the start of a long insertion
			after = nil
		}
		b.add(2, text[max(start-h.Start-flank, 0):start-h.Start], own, after)
	}
	last := hit.Run{Diagonal: h.FirstDiagonal(), To: int(h.From)}
	for run := range h.Runs() {
		if run.From > last.To || run.Diagonal != last.Diagonal {
			edit(last.Diagonal+last.To, run.Diagonal+run.From, query.Codes[last.To:run.From])
		}
		for at := run.From; at < run.To; at++ {
			if query.Codes[at] != text[run.Diagonal+at-h.Start] {
				edit(run.Diagonal+at, run.Diagonal+at+1, query.Codes[at:at+1])
			}
		}
		last = run
	}
	b.cursor.Start(b.codes, b.searches)
	b.cursor.Run(b.codes, b.searches, 0)
	b.rows, b.voters = b.rows[:0], b.voters[:0]
	for i, s := range b.searches {
		for row := s.First; row < s.End && s.Len() <= mostRows*b.text.Redundancy; row++ {
			b.rows, b.voters = append(b.rows, row), append(b.voters, int32(i/2))
		}
	}
	b.cursor.Locate(b.rows)
	for i, position := range b.rows {
		vote(position, b.voters[i]+1, b.weights[b.voters[i]])
	}
}

// add lists the searches for both strands of a string in three pieces, unless it is short or has an N.
func (b *ranker) add(weight int32, before, middle, after []byte) {
	start := len(b.codes)
	b.codes = append(append(append(b.codes, before...), middle...), after...)
	end := len(b.codes)
	if 2*(end-start) < int(b.text.LongestSeed) || slices.Contains(b.codes[start:], dna.Other) {
		b.codes = b.codes[:start]
		return
	}
	for i := end - 1; i >= start; i-- {
		b.codes = append(b.codes, 3-b.codes[i])
	}
	b.searches = append(b.searches, fm.Search{At: int32(end), Stop: int32(start)}, fm.Search{At: int32(len(b.codes)), Stop: int32(end)})
	b.weights = append(b.weights, weight)
}
