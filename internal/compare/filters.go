package compare

import (
	"cmp"
	"slices"
)

// A Filter takes matches in the order in which Matches emits them, and passes some on.
type Filter interface {
	Take(m *Match) error
	// Finish ends the last query.
	Finish() error
}

// Every passes on all matches.
type Every func(*Match) error

// Take passes a match on.
func (pass Every) Take(m *Match) error { return pass(m) }

// Finish has nothing to do.
func (Every) Finish() error { return nil }

// SuperMaximal passes on the matches that no longer one covers in the query, on either strand.
type SuperMaximal struct {
	Pass func(*Match) error
	// widest is the last that was passed on. None so far reaches further.
	widest Match
}

// Take passes a match on, unless it is covered.
func (f *SuperMaximal) Take(m *Match) error {
	if f.widest.covers(m) {
		return nil
	}
	f.widest = *m
	return f.Pass(m)
}

// Finish has nothing to do.
func (*SuperMaximal) Finish() error { return nil }

// Unique passes on the matches that occur once in the reference and once in their strand of the query.
// A match occurs again in the reference if another covers it in the query, and the other way round.
type Unique struct {
	Pass  func(*Match) error
	query *Sequence
	// uncovered has each strand's matches that none covers in the query. Those that another equals there have no Query.
	uncovered [2][]Match
}

// Take holds a match back until its query ends.
func (f *Unique) Take(m *Match) error {
	if m.Query != f.query {
		if err := f.Finish(); err != nil {
			return err
		}
		f.query = m.Query
	}
	list := f.uncovered[m.Strand]
	if n := len(list) - 1; n < 0 || m.At+m.Length > list[n].At+list[n].Length {
		f.uncovered[m.Strand] = append(list, *m)
	} else if m.Length == list[n].Length {
		list[n].Query = nil
	}
	return nil
}

// Finish passes on the unique matches of the last query.
func (f *Unique) Finish() error {
	var unique []Match
	for strand, list := range f.uncovered {
		slices.SortFunc(list, func(a, b Match) int { return cmp.Or(a.Position-b.Position, b.Length-a.Length) })
		reach := 0
		for i, m := range list {
			twin := i+1 < len(list) && list[i+1].Position == m.Position && list[i+1].Length == m.Length
			if m.Position+m.Length > reach && m.Query != nil && !twin {
				unique = append(unique, m)
			}
			reach = max(reach, m.Position+m.Length)
		}
		f.uncovered[strand] = list[:0]
	}
	slices.SortStableFunc(unique, func(a, b Match) int { return a.At - b.At })
	for i := range unique {
		if err := f.Pass(&unique[i]); err != nil {
			return err
		}
	}
	return nil
}
