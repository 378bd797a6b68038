package sam

import (
	"fmt"

	hts "github.com/biogo/hts/sam"
)

// A HeaderCheck validates header lines one at a time, each at a cost that does not grow with their number.
type HeaderCheck struct {
	header userHeader
	model  hts.Header
	seen   map[headerLine]bool
	// given has the IDs of ReadGroup and LaterReadGroups, which override other lines.
	given map[string]bool
	// lenient passes any value in a read group.
	lenient bool
}

// NewHeaderCheck starts from the read groups and header lines of o.
func NewHeaderCheck(o Options) (*HeaderCheck, error) {
	c := &HeaderCheck{seen: map[headerLine]bool{}, given: map[string]bool{}, lenient: o.Dialect != Native}
	for i, group := range append([]string{o.ReadGroup}, o.LaterReadGroups...) {
		line := withTabs(group)
		if i == 0 && group == "" {
			break
		}
		if line.kind() != "@RG" {
			return nil, fmt.Errorf(`read group %q must start with @RG and a tab, as in '@RG\tID:run1\tSM:sample1'`, group)
		}
		if err := c.add(line); err != nil {
			return nil, err
		}
		c.header.readGroupIDs = append(c.header.readGroupIDs, line.value("ID"))
		c.given[line.value("ID")] = true
	}
	for _, text := range o.HeaderLines {
		if err := c.Add(text); err != nil {
			return nil, err
		}
	}
	c.lenient = false
	return c, nil
}

// Add says why a line could not follow the earlier ones in [Options.HeaderLines]. A line that it refuses is forgotten.
func (c *HeaderCheck) Add(text string) error {
	for _, line := range splitLines(text) {
		if line.kind() == "@RG" && c.given[line.value("ID")] {
			continue
		}
		if err := c.add(line); err != nil {
			return err
		}
	}
	return nil
}

func (c *HeaderCheck) add(line headerLine) error {
	if c.seen[line] && line.kind() != "@CO" {
		return nil
	}
	if err := line.check(&c.model, c.lenient && line.kind() == "@RG"); err != nil {
		return err
	}
	c.seen[line] = true
	c.header.add(line)
	return nil
}
