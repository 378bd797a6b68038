package stats

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
)

const (
	formatName = "fmalign-stats"
	// formatVersion rises when a field changes its meaning or goes; a new field leaves it alone.
	formatVersion = 1
	// maxFileSize is far above any real file, and stops a BAM file named by mistake from filling memory.
	maxFileSize = 32 << 20
	// maxSegmentLength keeps arithmetic on bins within 64 bits.
	maxSegmentLength = 1 << 40
)

var errForeign = errors.New(`not a statistics file; write one with "fmalign align --stats"`)

type fileHeader struct {
	Format  string `json:"format"`
	Version int    `json:"format_version"`
}

// WriteJSON writes figures from detailed collectors in the format that [Read] takes.
func (s *Stats) WriteJSON(w io.Writer) error {
	return json.NewEncoder(w).Encode(struct {
		fileHeader
		*Stats
	}{fileHeader{formatName, formatVersion}, s})
}

// Read reads and checks a file that [Stats.WriteJSON] wrote. Errors call it by name.
func Read(name string, r io.Reader) (*Stats, error) {
	s, err := decode(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return s, nil
}

func decode(r io.Reader) (*Stats, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxFileSize+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxFileSize {
		return nil, errForeign
	}
	if err := checkHeader(data); err != nil {
		return nil, err
	}
	s := new(Stats)
	err = json.Unmarshal(data, s)
	if err == nil {
		err = s.check()
	}
	if err != nil {
		return nil, fmt.Errorf("damaged statistics file: %w", err)
	}
	return s, nil
}

func checkHeader(data []byte) error {
	var header fileHeader
	err := json.Unmarshal(data, &header)
	var syntax *json.SyntaxError
	switch {
	case errors.As(err, &syntax) && len(data) > 0 && data[0] == '{':
		return fmt.Errorf("damaged or cut JSON at byte %d: %w", syntax.Offset, err)
	case err != nil || header.Format != formatName:
		return errForeign
	case header.Version != formatVersion:
		return fmt.Errorf("statistics of format version %d; this fmalign reads version %d", header.Version, formatVersion)
	}
	return nil
}

// check tests the relations that hold between the figures of any run.
func (s *Stats) check() error {
	c := s.Counts
	switch {
	case s.Run.Seconds < 0:
		return errors.New("the run's time is negative")
	case max(c.Unique, c.Multiple, c.Unmapped) > c.Reads || c.Mapped()+c.Unmapped != c.Reads:
		return errors.New("unique, multiple and unmapped do not add up to reads")
	case c.TooManyHits > c.Unmapped || c.Paired > c.Reads || c.Proper > c.Paired || max(c.Proved, c.Duplicates) > c.Mapped():
		return errors.New("a count is larger than the one that it is part of")
	case s.MapQ.Sum() != c.Mapped():
		return errors.New("the mapq histogram does not add up to the mapped reads")
	case s.Radius.Sum() > c.Reads || s.InsertSize.Sum() > c.Proper:
		return errors.New("a histogram counts more reads than there are")
	case c.Reads > 0 && len(s.Coverage.Segments) == 0:
		return errors.New("the coverage is missing")
	}
	return errors.Join(s.Cycles[0].check(), s.Cycles[1].check(), s.Coverage.check(), s.checkLibraries())
}

func (c Cycles) check() error {
	for cycle := range max(len(c.Aligned), len(c.Mismatches)) {
		if c.Mismatches.At(cycle) > c.Aligned.At(cycle) || c.Aligned.At(cycle) > c.Bases.At(cycle) {
			return fmt.Errorf("cycle %d has more mismatched or aligned bases than bases", cycle+1)
		}
	}
	return nil
}

func (c *Coverage) check() error {
	for _, s := range c.Segments {
		bins := int64(len(s.Bases))
		if s.Contigs < 1 || bins < 1 || bins > min(s.Length, coverageBins) || s.Length > maxSegmentLength {
			return fmt.Errorf("the coverage of %q has an impossible size", s.Name)
		}
	}
	return nil
}
