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
func (k *ranker) cast(h *hit.Hit, query *dna.Query, vote func(position int, voter, weight int32)) {
	const lead, mostRows = 16, 16 // a search reads lead codes before its end
	size := int(k.text.LongestSeed)
	k.letters = k.text.AppendLetters(k.letters[:0], h.Start, h.End)
	text := k.letters
	for i, letter := range text {
		text[i] = dna.Code(letter)
	}
	k.codes = append(k.codes[:0], make([]byte, lead)...)
	k.searches, k.weights = k.searches[:0], k.weights[:0]
	for part := range slices.Chunk(text, size) {
		k.add(1, part, nil, nil)
	}
	edit := func(start, end int, own []byte) {
		own = own[:min(len(own), size/2)]
		flank := (size - len(own)) / 2
		after := text[end-h.Start:][:min(flank, h.End-end)]
		if len(own) == size/2 { // only the start of a long insertion
			after = nil
		}
		k.add(2, text[max(start-h.Start-flank, 0):start-h.Start], own, after)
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
	k.cursor.Start(k.codes, k.searches)
	k.cursor.Run(k.codes, k.searches, 0)
	k.rows, k.voters = k.rows[:0], k.voters[:0]
	for i, s := range k.searches {
		for row := s.First; row < s.End && s.Len() <= mostRows*k.text.Redundancy; row++ {
			k.rows, k.voters = append(k.rows, row), append(k.voters, int32(i/2))
		}
	}
	k.cursor.Locate(k.rows)
	for i, position := range k.rows {
		vote(position, k.voters[i]+1, k.weights[k.voters[i]])
	}
}

// add lists the searches for both strands of a string in three pieces, unless it is short or has an N.
func (k *ranker) add(weight int32, before, middle, after []byte) {
	start := len(k.codes)
	k.codes = append(append(append(k.codes, before...), middle...), after...)
	end := len(k.codes)
	if 2*(end-start) < int(k.text.LongestSeed) || slices.Contains(k.codes[start:], dna.Other) {
		k.codes = k.codes[:start]
		return
	}
	for i := end - 1; i >= start; i-- {
		k.codes = append(k.codes, 3-k.codes[i])
	}
	k.searches = append(k.searches, fm.Search{At: int32(end), Stop: int32(start)}, fm.Search{At: int32(len(k.codes)), Stop: int32(end)})
	k.weights = append(k.weights, weight)
}
