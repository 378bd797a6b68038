package align

import (
	"math"

	"github.com/fmalign/fmalign/align/internal/extend"
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/seed"
)

// A projector stands between the extender and the judge when the index is a collection. The extender's
// hits each stand for their copies in many genomes; the judge sees a view with those of one genome.
type projector struct {
	extender *extend.Extender
	spreader extend.Spreader
	judge    *judge.Judge
	selector *judge.Selector
	// extra is how many hits in other genomes are reported or counted.
	extra int

	views   []view
	spreads [2]judge.Spread
	// searched lists the reads that have windows.
	searched []int32
	// recalled lists those that have gained diagonals from their deferred copies.
	recalled []int32
}

type view struct {
	hit.Set
	holders []uint64
	// made tells the hits that the view was made from, so that it is not made again from the same.
	made fingerprint
	// hitsBefore is how many the read had before its windows were searched.
	hitsBefore int
}

type fingerprint struct {
	hits, nets, lifted int
}

func newProjector(seeder *seed.Seeder, extender *extend.Extender, j *judge.Judge, options *Options) *projector {
	p := &projector{extender: extender, spreader: extend.Spreader{Seeder: seeder}, judge: j, selector: j.NewSelector(seeder.Text.GenomeOf, seeder.Text.GenomeCount())}
	if options.Report > 1 || options.MaxHits > 0 {
		p.extra = max(options.Report, options.MaxHits+1)
	}
	s := options.scoring()
	seeder.Defer, seeder.Gapless = p.extra == 0, (s.Gap(1)-1)/s.Swing()
	return p
}

func (p *projector) reset(reads int) { p.views = mem.Resize(p.views, reads) }

// admit returns a read's empty view.
func (p *projector) admit(read int) *hit.Set {
	v := &p.views[read]
	v.Hits, v.made = v.Hits[:0], fingerprint{hits: -1}
	return &v.Set
}

// project brings the views of a template up to date.
func (p *projector) project(t template) {
	same := true
	for read := int(t.first); read < int(t.end); read++ {
		v, found := &p.views[read], &p.extender.Found[read]
		now := fingerprint{hits: len(found.Hits), lifted: p.spreader.Seeder.Lifted(read)}
		for i := range found.Hits {
			now.nets += int(found.Hits[i].Net)
		}
		same, v.made = same && now == v.made, now
		v.Radius, v.Ceiling, v.Swamped = found.Radius, found.Ceiling, found.Swamped
	}
	if same {
		return
	}
	p.spreader.Reset()
	spreads := p.spreads[:t.end-t.first]
	for i := range spreads {
		read, s := int(t.first)+i, &spreads[i]
		s.Set, s.Holders = &p.extender.Found[read], p.views[read].holders
		s.Places = p.spreader.AppendPlaces(s.Places[:0], read, s.Set)
	}
	if p.recall(t, p.selector.Select(spreads)) {
		p.views[t.first].made = fingerprint{hits: -1}
		p.project(t)
		return
	}
	for i := range spreads {
		v := &p.views[int(t.first)+i]
		v.holders = spreads[i].Holders
		p.selector.Project(&v.Set, &spreads[i], p.extra)
	}
}

// recall aligns the deferred places of a template that lie in its home, or with all, everywhere. It says whether there were any.
func (p *projector) recall(t template, all bool) bool {
	p.recalled = p.recalled[:0]
	for read := t.first; read < t.end; read++ {
		first, end := int32(0), int32(math.MaxInt32)
		if home := p.spreads[read-t.first].Home; home >= 0 && !all {
			first, end = p.selector.SegmentsOf(home)
		}
		if p.spreader.Seeder.Recall(int(read), first, end) {
			p.recalled = append(p.recalled, read)
		}
	}
	if len(p.recalled) > 0 {
		p.spreader.Seeder.Flush()
		p.extender.ExtendSeeds(p.recalled)
	}
	return len(p.recalled) > 0
}

// inDoubt says that another genome may hold a read better, however sure its place is.
func (p *projector) inDoubt(r judge.Read) bool { return r.Noisy(&p.judge.Scoring) }

// appendWindows appends where to seek mates beside their partners' hits in any genome: when they
// are apart, or one has so many errors that no piece need have found its better versions.
func (p *projector) appendWindows(windows []hit.Window, pair []judge.Read, first, anchors int) []hit.Window {
	if pair[0].Fit != judge.Apart && !p.inDoubt(pair[0]) && !p.inDoubt(pair[1]) {
		return windows
	}
	everywhere := [2]judge.Read(pair)
	everywhere[0].Set, everywhere[1].Set = &p.extender.Found[first], &p.extender.Found[first+1]
	p.judge.Choose(everywhere[:])
	for i := range pair {
		if p.inDoubt(pair[i]) {
			everywhere[i].Unseen = 0
		}
	}
	return p.judge.AppendWindows(windows, everywhere[:], first, anchors)
}

// searchWindows searches each window in its own genome, and then the other genomes' versions of what it finds.
func (p *projector) searchWindows(windows []hit.Window) {
	p.searched = p.searched[:0]
	for _, w := range windows {
		if read := w.Track.Read(); p.views[read].hitsBefore == 0 {
			p.searched, p.views[read].hitsBefore = append(p.searched, int32(read)), 1+len(p.extender.Found[read].Hits)
		}
	}
	p.extender.SearchWindows(windows)
	for _, read := range p.searched {
		p.spreader.Lift(int(read), &p.extender.Found[read], p.views[read].hitsBefore-1)
		p.views[read].hitsBefore = 0
	}
	p.spreader.Seeder.Flush()
	p.extender.ExtendSeeds(p.searched)
}
