// Package stats counts what an alignment run found. Every figure is a count or
// a histogram, so the figures of shards add up to those of one whole run.
package stats

import (
	"cmp"
	"errors"
	"fmt"
)

// A Run describes the command that the figures come from.
type Run struct {
	Sample  string `json:"sample"`
	Version string `json:"version"`
	Mode    string `json:"mode"`
	// InsertModel is the value of -I that repeats the run, or empty.
	InsertModel string  `json:"insert_model"`
	Seconds     float64 `json:"seconds"`
}

// Several stands for a value in which the parts of a whole differ.
const Several = "several"

// Stats holds the figures of one run, or of several shards added up.
type Stats struct {
	Run    Run    `json:"run"`
	Counts Counts `json:"counts"`
	Details
}

// Counts are the figures of the closing summary. Each counts reads, not pairs.
type Counts struct {
	Reads uint64 `json:"reads"`
	// Unique reads have one best place, Multiple ones several.
	Unique   uint64 `json:"unique"`
	Multiple uint64 `json:"multiple"`
	Unmapped uint64 `json:"unmapped"`
	// TooManyHits are the unmapped reads that -m held back.
	TooManyHits uint64 `json:"too_many_hits"`
	Paired      uint64 `json:"paired"`
	Proper      uint64 `json:"proper"`
	// Proved reads are mapped with a score that reaches their bound.
	Proved uint64 `json:"proved"`
	// Duplicates are those that --mark-duplicates flagged.
	Duplicates uint64 `json:"duplicates"`
	// Methylation counts bases, and only on a bisulfite index.
	Methylation Methylation `json:"methylation,omitzero"`
}

// Details are the figures that only a detailed [Collector] keeps.
type Details struct {
	// Adapters counts clipped or unmapped reads by the adapter that they hold.
	Adapters map[string]uint64 `json:"adapters"`
	// MapQ counts mapped reads.
	MapQ Histogram `json:"mapq"`
	// Radius counts reads by proved radius; those with no proof are left out.
	Radius Histogram `json:"radius"`
	// InsertSize counts proper pairs.
	InsertSize Histogram `json:"insert_size"`
	// Cycles describes single reads and first mates, then second mates.
	Cycles [2]Cycles `json:"cycles"`
	// Damage describes the starts of single reads and first mates, then their ends.
	Damage   [2]Damage `json:"damage"`
	Coverage Coverage  `json:"coverage"`
	// Genomes is empty unless the index is a collection.
	Genomes []Genome `json:"genomes,omitempty"`
	// Libraries is empty unless duplicates were marked.
	Libraries []Library `json:"libraries,omitempty"`
}

// Cycles counts the bases of mapped reads by their place in the read as it was
// sequenced, from 0.
type Cycles struct {
	Bases Histogram `json:"bases"`
	// Aligned leaves out the bases that the primary alignment clips.
	Aligned    Histogram `json:"aligned"`
	Mismatches Histogram `json:"mismatches"`
}

// Mapped is the number of reads that have a place.
func (c Counts) Mapped() uint64 { return c.Unique + c.Multiple }

func (c *Counts) add(other Counts) {
	c.Reads += other.Reads
	c.Unique += other.Unique
	c.Multiple += other.Multiple
	c.Unmapped += other.Unmapped
	c.TooManyHits += other.TooManyHits
	c.Paired += other.Paired
	c.Proper += other.Proper
	c.Proved += other.Proved
	c.Duplicates += other.Duplicates
	c.Methylation.add(other.Methylation)
}

// add takes the layout of other's coverage if d has none; otherwise the two must be alike.
func (d *Details) add(other Details) {
	if d.Adapters == nil {
		d.Adapters = map[string]uint64{}
	}
	for name, reads := range other.Adapters {
		d.Adapters[name] += reads
	}
	d.MapQ.add(other.MapQ)
	d.Radius.add(other.Radius)
	d.InsertSize.add(other.InsertSize)
	for mate, cycles := range other.Cycles {
		d.Cycles[mate].Bases.add(cycles.Bases)
		d.Cycles[mate].Aligned.add(cycles.Aligned)
		d.Cycles[mate].Mismatches.add(cycles.Mismatches)
	}
	for end, damage := range other.Damage {
		d.Damage[end].Bases.add(damage.Bases)
		d.Damage[end].Changed.add(damage.Changed)
	}
	d.Coverage.add(other.Coverage)
	d.addGenomes(other.Genomes)
	d.addLibraries(other.Libraries)
}

// BySample adds up the files of each sample and returns the samples in order of
// first appearance. It leaves the files unchanged.
func BySample(files []*Stats) ([]*Stats, error) {
	var samples []*Stats
	named := map[string]*Stats{}
	for _, file := range files {
		sample, seen := named[file.Run.Sample]
		if !seen {
			sample = &Stats{Run: file.Run}
			named[file.Run.Sample] = sample
			samples = append(samples, sample)
		} else if err := sample.addRun(file); err != nil {
			return nil, fmt.Errorf(`cannot add up the statistics of sample %q: %w; name such runs apart with "fmalign align --sample"`,
				file.Run.Sample, err)
		}
		sample.Counts.add(file.Counts)
		sample.add(file.Details)
	}
	for _, sample := range samples {
		sample.poolEstimates(files)
	}
	return samples, nil
}

// addRun checks that shard may be added to s and joins their descriptions.
func (s *Stats) addRun(shard *Stats) error {
	if s.Run.Mode != shard.Run.Mode {
		return fmt.Errorf("one run has mode %q and another %q", s.Run.Mode, shard.Run.Mode)
	}
	if !s.Coverage.alike(shard.Coverage) || !alikeGenomes(s.Genomes, shard.Genomes) {
		return errors.New("its runs used different references")
	}
	s.Run.Version = common(s.Run.Version, shard.Run.Version)
	s.Run.InsertModel = common(s.Run.InsertModel, shard.Run.InsertModel)
	s.Run.Seconds += shard.Run.Seconds
	return nil
}

func common(a, b string) string {
	if a != b {
		return Several
	}
	return a
}

// AddInsertModel notes one more that the run has used.
func (r *Run) AddInsertModel(model string) {
	r.InsertModel = common(cmp.Or(r.InsertModel, model), model)
}
