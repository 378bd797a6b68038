// Package collection lets the engines and the judge work on many genomes of one species.
//
// A collection's FM-index holds only the core, so one row stands for a place in each genome that copies that part of the core.
// A read goes through these steps:
//
//  1. A short read's rows are lifted to their places in the genomes (lift.go), and places with equal text form one class
//     (classes.go). Only one place of each class is aligned. A long read is aligned in the likeliest genomes instead (long.go).
//  2. Each hit is expanded to all the places that have its text (places.go).
//  3. One genome is picked for the read (select.go), together with its mate (matcher.go).
//  4. The judge gets a view that holds the hits of that genome alone, and decides as it would on a plain index.
//
// To report all reads on one genome, their hits are moved (onto.go) to the counterparts of their places (counterparts.go).
package collection

import (
	"math"
	"slices"

	"github.com/fmalign/fmalign/align/internal/extend"
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/align/internal/long"
	"github.com/fmalign/fmalign/align/internal/short"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/fm"
	"github.com/fmalign/fmalign/internal/mem"
)

// A decider stands between the engines and the judge.
type decider struct {
	*judge.Judge
	extender *extend.Extender
	lifter   *lifter
	selector *selector
	views    []view
	spreads  [2]spread
	// gained lists the reads that have new diagonals, or are sought beside their mates.
	gained []int32
}

type view struct {
	hit.Set
	holders hit.Genomes
	// made tells the hits that the view was made from, so that it is not made again from the same.
	made fingerprint
	// rescued is how many hits the read had before it was sought beside its mate.
	rescued int
}

type fingerprint struct {
	hits, nets, lifted int
}

// Fit fits both engines to a collection.
func Fit(j *judge.Judge, shortReads *short.Engine, longReads *long.Engine) {
	lifter := newLifter(shortReads.Seeder, j)
	d := &decider{Judge: j, extender: shortReads.Extender, lifter: lifter, selector: newSelector(j, lifter.Text.Genome)}
	// The two flanks of a gap may have their diagonals in different genomes.
	d.extender.AllFlanks = true
	d.extender.Covered = func(readStrand dna.ReadStrand, segment int32, start int) bool {
		return lifter.class(readStrand, segment, start) != 0
	}
	// A read has many more diagonals, a short seed has a row for each variant beside it, and few reads are sure after one stage.
	schedule := &shortReads.Schedule
	schedule.GroupSize, schedule.FirstSeeds, schedule.Hurried = 128, 4, math.MaxInt
	schedule.Uncounted = true
	text := lifter.Text
	placer := &longPlacer{
		anchorCopier: anchorCopier{text: text, selector: d.selector},
		lifter:       lifter,
		ranker:       ranker{text: text, cursor: fm.Cursor{Index: &text.FM}},
	}
	shortReads.Decider, longReads.Place = d, placer.place
}

// Admit gives each read of a group an empty view.
func (d *decider) Admit(reads []judge.Read) {
	d.lifter.reset(len(reads))
	d.views = mem.Resize(d.views, len(reads))
	for i := range reads {
		v := &d.views[i]
		v.Hits, v.made = v.Hits[:0], fingerprint{hits: -1}
		reads[i].Set = &v.Set
	}
}

// Choose picks a genome for each read of a template, and has the judge choose within it.
func (d *decider) Choose(template judge.Template) {
	// What was found beside a mate lies in one genome, and may have better versions in others.
	for _, read := range d.gained {
		hits := d.extender.Found[read].Hits
		d.lifter.liftHits(int(read), hits[min(d.views[read].rescued, len(hits)):])
	}
	d.extendGained()
	if d.changed(template) {
		d.project(template)
	}
	d.Judge.Choose(template)
	for i := range template {
		template[i].GenomeInDoubt = !template[i].Long && template[i].Noisy(&d.Scoring)
	}
}

// extendGained aligns the new diagonals, and says whether there were any.
func (d *decider) extendGained() (some bool) {
	some = len(d.gained) > 0
	if some {
		d.lifter.Flush()
		d.extender.ExtendSeeds(d.gained)
	}
	d.gained = d.gained[:0]
	return some
}

// changed says whether a template's views are to be made again. It brings their proofs up to date.
func (d *decider) changed(template judge.Template) (changed bool) {
	for i := range template {
		r := &template[i]
		v, found, strands := &d.views[r.Number], r.Found, dna.StrandsOf(int(r.Number))
		now := fingerprint{hits: len(found.Hits), lifted: d.lifter.strands[strands[0]].seeds + d.lifter.strands[strands[1]].seeds}
		for k := range found.Hits {
			now.nets += int(found.Hits[k].Net)
		}
		changed, v.made = changed || now != v.made, now
		v.Radius, v.Ceiling, v.RescueCapped = found.Radius, found.Ceiling, found.RescueCapped
	}
	return changed
}

// project makes the views of a template.
func (d *decider) project(template judge.Template) {
	spreads := d.spreads[:len(template)]
	for again := true; again; {
		d.lifter.equal.Reset()
		for i := range spreads {
			r, s := &template[i], &spreads[i]
			s.Set, s.rule, s.holders = r.Found, r.Rule, d.views[r.Number].holders
			s.places = d.lifter.appendPlaces(s.places[:0], r)
		}
		again = d.recall(template, d.selector.pick(spreads))
	}
	d.changed(template)
	for i := range spreads {
		v := &d.views[template[i].Number]
		v.holders = spreads[i].holders
		d.selector.project(&v.Set, &spreads[i])
	}
}

// recall aligns the deferred places of a template that lie in its home, or with all, everywhere. It says whether there were any.
func (d *decider) recall(template judge.Template, all bool) bool {
	for i := range template {
		first, end := int32(0), int32(math.MaxInt32)
		if home := d.spreads[i].home; home >= 0 && !all {
			first, end = d.selector.segmentsOf(home)
		}
		if d.lifter.recall(int(template[i].Number), first, end) {
			d.gained = append(d.gained, template[i].Number)
		}
	}
	return d.extendGained()
}

// AppendWindows also seeks mates beside their partners' hits in other genomes: when they
// are apart, or one has so many errors that no seed need have found its better versions.
func (d *decider) AppendWindows(windows []hit.Window, pair judge.Template, sources int) []hit.Window {
	before := len(windows)
	windows = d.Judge.AppendWindows(windows, pair, sources)
	if pair[0].Fit == judge.Apart || pair[0].GenomeInDoubt || pair[1].GenomeInDoubt {
		everywhere := [2]judge.Read(pair)
		d.Judge.Admit(everywhere[:])
		d.Judge.Choose(everywhere[:])
		for i := range everywhere {
			if pair[i].GenomeInDoubt {
				everywhere[i].Unseen = 0
			}
		}
		windows = d.Judge.AppendWindows(windows, everywhere[:], sources)
	}
	for _, w := range windows[before:] {
		if read := int32(w.ReadStrand.Read()); !slices.Contains(d.gained, read) {
			d.gained, d.views[read].rescued = append(d.gained, read), len(d.extender.Found[read].Hits)
		}
	}
	return windows
}

// Decide adds to each selection the genomes that hold the read best.
func (d *decider) Decide(template judge.Template) []judge.Selection {
	if d.WantsAll() { // the engine has completed the hits since the last choice
		d.Choose(template)
	}
	selections := d.Judge.Decide(template)
	for i := range selections {
		if len(selections[i].Hits) > 0 {
			selections[i].Genomes = d.views[template[i].Number].holders
		}
	}
	return selections
}
