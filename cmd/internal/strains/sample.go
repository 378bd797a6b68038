package strains

import (
	"math"
	"slices"
)

// leastErrorRate allows for errors that reads share, such as those of PCR.
const leastErrorRate = 0.002

// An Estimate describes one genome in a sample.
type Estimate struct {
	// Share is of the mapped reads, and Covered of the genome's bases.
	Share, Covered float64
}

// A sample is a pileup, ready for sums.
type sample struct {
	columns []column
	sizes   []size
	// errorRate is that of the bases, and markersEach is in how many columns a template is counted, on average.
	errorRate, markersEach float64
	everyone               set
}

// A size counts a genome's bases, those that are A, C, G or T, and its different markers.
type size struct {
	bases, called, markers int
}

// Estimates returns one for each genome, to four decimals.
func (p *Panel) Estimates(pileup *Pileup) []Estimate {
	estimates := make([]Estimate, len(p.text.Members))
	if len(pileup.counts) == 0 {
		return estimates
	}
	s := p.sample(pileup)
	present := s.present()
	shares := s.shares(present)
	for i, group := range s.twins(present) {
		for _, g := range group {
			estimates[g].Share = rounded(shares[i] / float64(len(group)))
		}
	}
	for g, covered := range s.coveredMarkers() {
		of := s.sizes[g]
		estimates[g].Covered = rounded(float64(covered) / float64(max(of.markers, 1)) * float64(of.called) / float64(of.bases))
	}
	return estimates
}

func rounded(share float64) float64 { return math.Round(share*1e4) / 1e4 }

func (p *Panel) sample(pileup *Pileup) *sample {
	s := &sample{columns: pileup.columns(), sizes: p.sizes(), everyone: newSet(len(p.text.Members))}
	var entries uint64
	for _, count := range pileup.counts {
		entries += count
	}
	s.errorRate = max(float64(pileup.edits)/float64(pileup.bases), leastErrorRate)
	s.markersEach = float64(entries) / float64(pileup.templates)
	for g := range s.sizes {
		s.everyone.add(g)
	}
	next := 0
	for hash, owners := range p.owners(pileup.level) {
		for g := range owners.all() {
			s.sizes[g].markers++
		}
		if next < len(s.columns) && s.columns[next].hash == hash {
			s.columns[next].owners = slices.Clone(owners)
			next++
		}
	}
	return s
}

func (p *Panel) sizes() []size {
	sizes, contigs := make([]size, len(p.text.Members)), p.text.Contigs
	for g, member := range p.text.Members {
		for _, contig := range contigs[:member.Contigs] {
			sizes[g].bases += contig.Length
		}
		contigs = contigs[member.Contigs:]
	}
	for i, segment := range p.text.Segments {
		sizes[p.text.GenomeOf[i]].called += p.called(i, segment.Start, segment.End)
	}
	return sizes
}

// coveredMarkers counts each genome's markers that lie under a template that it holds best.
func (s *sample) coveredMarkers() []int {
	counts, covered := make([]int, len(s.sizes)), newSet(len(s.sizes))
	for _, c := range s.columns {
		clear(covered)
		for _, st := range c.stacks {
			for i := range covered {
				covered[i] |= st.holders[i] & c.owners[i]
			}
		}
		for g := range covered.all() {
			counts[g]++
		}
	}
	return counts
}
