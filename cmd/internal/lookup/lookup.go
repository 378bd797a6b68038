// Package lookup looks a stream of patterns up in an index on many threads,
// and writes the answers as a table in the order of the patterns.
package lookup

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/pipeline"
)

// A Question is what to find out about each pattern.
type Question int

// Locate gives a row for each match, Count one for each pattern, and Explain
// one for each step of the exact backward search.
const (
	Locate Question = iota
	Count
	Explain
)

// A Plan holds all that a run needs.
type Plan struct {
	Index    *index.Index
	Options  index.SearchOptions
	Question Question
	Format   Format
	Threads  int
	Progress func(patterns int64)
}

type job struct {
	patterns []Pattern
	letters  [][]byte
	rows     rows
}

// Run answers the plan's question for every pattern. It does not flush w, so a run
// that fails on its first pattern need not show a header.
func Run(w *bufio.Writer, plan Plan, next Patterns) error {
	columns := plan.columns()
	var opening, firstComma, closing string
	switch plan.Format {
	case TSV:
		opening = strings.Join(columns, "\t") + "\n"
	case JSON:
		opening, firstComma, closing = "[", ",", "\n]\n"
	}
	_, _ = w.WriteString(opening) // w keeps an error for the next write
	var answered int64
	err := pipeline.Run(plan.Threads, pipeline.Stages[job]{
		Read: func(j *job) error { return j.fill(&next, plan.jobSize()) },
		NewWorker: func() (func(*job) error, error) {
			return func(j *job) error {
				j.rows = rows{format: plan.Format, columns: columns, text: j.rows.text[:0]}
				return plan.answer(j)
			}, nil
		},
		Write: func(j *job) error {
			answered += int64(len(j.patterns))
			plan.Progress(answered)
			text, dropped := bytes.CutPrefix(j.rows.text, []byte(firstComma))
			if dropped {
				firstComma = ""
			}
			_, err := w.Write(text)
			return err
		},
	})
	if err == nil {
		_, err = w.WriteString(closing)
	}
	return err
}

// jobSize is smaller for slow searches, so that a thousand guides busy many threads.
func (p Plan) jobSize() int { return max(512>>p.Options.Mismatches, 32) >> p.Options.Bulge }

// fill reads up to size patterns. At their end it sets *next to nil.
func (j *job) fill(next *Patterns, size int) error {
	j.patterns, j.letters = j.patterns[:0], j.letters[:0]
	for *next != nil && len(j.patterns) < size {
		switch pattern, err := (*next)(); {
		case err == io.EOF: //nolint:errorlint // a wrapped EOF is an input that was cut
			*next = nil
		case err != nil:
			return err
		default:
			j.patterns, j.letters = append(j.patterns, pattern), append(j.letters, pattern.Letters)
		}
	}
	if len(j.patterns) == 0 {
		return io.EOF
	}
	return nil
}

func (p Plan) columns() []string {
	switch p.Question {
	case Explain:
		return []string{"pattern", "suffix", "first", "end", "rows"}
	case Count:
		columns := []string{"pattern", "total"}
		for k := range p.Options.Mismatches + 1 {
			columns = append(columns, "mm"+strconv.Itoa(k))
		}
		for k := 0; k <= p.Options.Mismatches && p.Options.Bulge > 0; k++ {
			columns = append(columns, "bulge_mm"+strconv.Itoa(k))
		}
		return columns
	}
	columns := []string{"pattern", "contig", "start", "end", "strand", "mismatches", "matched"}
	if p.Format == BED {
		columns = []string{"contig", "start", "end", "pattern", "mismatches", "strand"}
	}
	if p.Options.Bulge > 0 {
		columns = append(columns, "bulge", "bulge_size")
	}
	return columns
}

func (p Plan) answer(j *job) error {
	err := [...]func(*job) error{Locate: p.locate, Count: p.count, Explain: p.explain}[p.Question](j)
	bad, ok := errors.AsType[*index.PatternError](err)
	if !ok {
		return err
	}
	pattern := j.patterns[bad.Pattern]
	if pattern.File == "" {
		return option.Errorf("pattern %.80q: %w", pattern.Name, bad.Err)
	}
	return fmt.Errorf("%s: pattern %.80q, read as %.40q: %w", pattern.File, pattern.Name, pattern.Letters, bad.Err)
}

func (p Plan) locate(j *job) error {
	contigs := p.Index.Contigs()
	addRow := j.rows.match
	if p.Format == BED {
		addRow = j.rows.feature
	}
	return p.Index.Locate(j.letters, p.Options, func(pattern int, matches []index.Match) error {
		for i := range matches {
			addRow(j.patterns[pattern].Name, contigs[matches[i].Contig].Name, &matches[i])
		}
		return nil
	})
}

func (r *rows) match(pattern, contig string, m *index.Match) {
	r.word(pattern)
	r.word(contig)
	r.number(int64(m.Start + 1))
	r.number(int64(m.End))
	r.word(strand(m))
	r.number(int64(m.Mismatches))
	r.word(string(m.Matched))
	r.bulge(m)
}

// bulge ends a row, if that has columns left.
func (r *rows) bulge(m *index.Match) {
	if r.column != 0 {
		r.word([...]string{"RNA", ".", "DNA"}[cmp.Compare(m.Bulge, 0)+1])
		r.number(int64(max(m.Bulge, -m.Bulge)))
	}
}

func (r *rows) feature(pattern, contig string, m *index.Match) {
	r.word(contig)
	r.number(int64(m.Start))
	r.number(int64(m.End))
	r.word(pattern)
	r.number(int64(m.Mismatches))
	r.word(strand(m))
	r.bulge(m)
}

func strand(m *index.Match) string {
	if m.Reverse {
		return "-"
	}
	return "+"
}

func (p Plan) count(j *job) error {
	counts, err := p.Index.Count(j.letters, p.Options)
	for i, byMismatches := range counts {
		var total int64
		for _, n := range byMismatches {
			total += n
		}
		j.rows.word(j.patterns[i].Name)
		j.rows.number(total)
		for _, n := range byMismatches {
			j.rows.number(n)
		}
	}
	return err
}

func (p Plan) explain(j *job) error {
	for i, pattern := range j.patterns {
		steps, err := p.Index.Explain(pattern.Letters)
		if bad, ok := errors.AsType[*index.PatternError](err); ok {
			err = bad.Err
		}
		if err != nil {
			return &index.PatternError{Pattern: i, Err: err}
		}
		for _, step := range steps {
			j.rows.word(pattern.Name)
			j.rows.word(step.Suffix)
			j.rows.number(step.First)
			j.rows.number(step.End)
			j.rows.number(step.End - step.First)
		}
	}
	return nil
}
