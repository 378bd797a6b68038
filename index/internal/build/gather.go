package build

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/fmalign/fmalign/internal/genome"
)

// A gatherer reads many genomes into one layout, within a budget. What becomes of their text is up to its owner.
type gatherer struct {
	Options
	// kind names the index in messages.
	kind    string
	budget  *budget
	layout  *genome.Layout
	bases   int
	members []genome.Member
	// contigBytes is the most that a contig took to load. The heap may stay that large.
	contigBytes int
	// fileOf has the file that each member came from.
	fileOf map[string]string
	// needed returns the memory that the build needs for what has been read.
	needed func() int
}

func newGatherer(options Options, kind string, layout *genome.Layout) gatherer {
	return gatherer{Options: options, kind: kind, budget: newBudget(options), layout: layout, fileOf: map[string]string{}}
}

// gather hands take each contig in order, and the position in the layout at which it starts.
func (c *gatherer) gather(ctx context.Context, members []Member, take func(contig *loadedContig, offset int) error) error {
	last, unfinished := -1, false
	for contig, err := range loadMembers(ctx, c.budget, members) {
		if err != nil {
			return err
		}
		name := members[contig.member].Name
		if contig.member != last || name == "" && !unfinished {
			if err := c.startMember(cmp.Or(name, contig.name), contig.file); err != nil {
				return err
			}
			c.Progress("reading genomes", int64(contig.member), int64(len(members)))
		}
		last, unfinished = contig.member, contig.resume != nil
		c.contigBytes = max(c.contigBytes, contig.bytes)
		if !unfinished {
			if err := c.add(contig, take); err != nil {
				return err
			}
		}
		if err := c.allow(c.needed()); err != nil {
			return err
		}
	}
	qualifyNames(c.layout.Contigs, c.members)
	c.layout.Prepare()
	return nil
}

// CheckName says why a name cannot be a genome's. Names stand in lists with commas, and in the names of contigs.
func CheckName(name string) error {
	if i := strings.IndexFunc(name, func(r rune) bool { return r < ' ' || r == ',' || r == 0x7f }); i >= 0 {
		return fmt.Errorf("genome %q: a name cannot hold %q", name, name[i])
	}
	return nil
}

func (c *gatherer) startMember(name, file string) error {
	if earlier, taken := c.fileOf[name]; taken {
		return fmt.Errorf("genome %q is named twice: in %s and in %s", name, earlier, file)
	}
	c.members, c.fileOf[name] = append(c.members, genome.Member{Name: name}), file
	return CheckName(name)
}

func (c *gatherer) add(contig *loadedContig, take func(*loadedContig, int) error) error {
	l, offset, member := c.layout, c.bases, &c.members[len(c.members)-1]
	c.bases += contig.text.length
	if c.bases > c.Limits.ReferenceBases {
		return fmt.Errorf("genome %q: the %s is longer than the limit of %d bases", member.Name, c.kind, c.Limits.ReferenceBases)
	}
	c.budget.layoutBytes += contig.keptBytes(member.Name)
	if err := c.allow(c.needed()); err != nil {
		return err
	}
	if err := take(contig, offset); err != nil {
		return err
	}
	for _, run := range contig.layout.Runs {
		run.Start += offset
		l.Runs = append(l.Runs, run)
	}
	for _, segment := range contig.layout.Segments {
		segment.Start, segment.End, segment.Contig = segment.Start+offset, segment.End+offset, int32(len(l.Contigs))
		l.Segments = append(l.Segments, segment)
	}
	l.Contigs = append(l.Contigs, contig.layout.Contigs[0])
	member.Contigs++
	if len(l.Segments) > genome.MostSegments {
		return fmt.Errorf("%s: the %s has more than the limit of %d contigs", contig.file, c.kind, genome.MostSegments)
	}
	return nil
}

// allow refuses a build that needs so many bytes, if they do not fit.
func (c *gatherer) allow(bytes int) error {
	if bytes <= c.budget.limit {
		return nil
	}
	advice := "allow more with --memory"
	if c.Threads > 1 && c.Threads*threadBytes > c.budget.limit/4 {
		advice += ", or use fewer --threads"
	}
	return fmt.Errorf("the %s needs more than %d MiB of memory by genome %q, number %d; %s",
		c.kind, c.budget.limit>>20, c.members[len(c.members)-1].Name, len(c.members), advice)
}
