package collection

import (
	"slices"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/extend"
	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/align/internal/short"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/genome"
)

// A mover is a decider that reports every read on one genome, the target. A read that is best elsewhere is aligned again
// at the counterpart of its place, and keeps the MAPQ that it had there. The judge then pairs and lists those hits.
type mover struct {
	*decider
	target   int32
	linker   *linker
	gapped   *extend.Gapped
	confined [2]*confined
	links    []link
	// moved has each mate's hits on the target for the judge, and kept has them with their MAPQ.
	moved [2]hit.Set
	kept  [2][]ratedHit
}

type ratedHit struct {
	hit.Hit
	mapQ int
}

// FitOnto makes an engine that Fit has fitted report on one genome.
func FitOnto(shortReads *short.Engine, handle *genome.Handle, target int) {
	d := shortReads.Decider.(*decider) //nolint:forcetypeassert // Fit has put it there
	text := d.lifter.Text
	m := &mover{
		decider: d, target: int32(target),
		linker: newLinker(handle, text, d.selector),
		gapped: extend.NewGapped(text, d.Scoring, d.WholeRead),
	}
	for mate := range m.confined {
		m.confined[mate] = newConfined(text, d.selector, d.Options)
	}
	d.selector.favourite, shortReads.Decider = m.target, m
}

func (m *mover) onTarget(h *hit.Hit) bool { return m.selector.genomeOf[h.Segment] == m.target }

// Decide returns selections whose hits all lie on the target. They keep the genomes that hold each read best.
func (m *mover) Decide(template judge.Template) []judge.Selection {
	selections := m.decider.Decide(template)
	astray := func(s judge.Selection) bool {
		return slices.ContainsFunc(s.Hits, func(r judge.Reported) bool { return !m.onTarget(r.Hit) })
	}
	if !slices.ContainsFunc(selections, astray) {
		return selections
	}
	m.gapped.Reset()
	var reads [2]judge.Read
	var before [2]judge.Selection
	for mate := range template {
		r, set := &template[mate], &m.moved[mate]
		least := min(r.MinScore, int32(leastMovedMatches*m.Scoring.Match))
		*set = hit.Set{Hits: set.Hits[:0], Length: r.Length, Perfect: r.Perfect, MinScore: least}
		set.LeastPaired, m.kept[mate] = set.MinScore, m.kept[mate][:0]
		if r.Long && astray(selections[mate]) {
			m.moveLong(mate, r, selections[mate].Hits)
		} else {
			m.moveShort(mate, r, selections[mate].Hits)
		}
		reads[mate], before[mate] = *r, selections[mate]
		reads[mate].Set = set
	}
	m.Judge.Choose(reads[:len(template)])
	selections = m.Judge.Decide(reads[:len(template)])
	for mate := range selections {
		s, was := &selections[mate], &before[mate]
		s.Genomes, s.Radius, s.Bound, s.Proved = was.Genomes, was.Radius, was.Bound, was.Proved && len(s.Hits) > 0
		for i := range s.Hits {
			s.Hits[i].MapQ = m.mapQOf(mate, s.Hits[i].Hit)
		}
	}
	return selections
}

// leastMovedMatches is the score, in matches, that a read needs at the counterpart of its place.
const leastMovedMatches = 15

func (m *mover) keep(mate int, h *hit.Hit, mapQ int) {
	if h.Score >= m.moved[mate].MinScore && m.moved[mate].Place(h) == nil {
		m.moved[mate].Hits, m.kept[mate] = append(m.moved[mate].Hits, *h), append(m.kept[mate], ratedHit{*h, mapQ})
	}
}

// mapQOf returns that of a hit which was kept, though the judge may have trimmed it since.
func (m *mover) mapQOf(mate int, h *hit.Hit) int {
	return m.kept[mate][slices.IndexFunc(m.kept[mate], func(kept ratedHit) bool { return kept.SamePlace(h) })].mapQ
}

// moveShort aligns each part of a read in a band around its counterpart.
func (m *mover) moveShort(mate int, r *judge.Read, parts []judge.Reported) {
	for _, part := range parts {
		if m.onTarget(part.Hit) {
			m.keep(mate, part.Hit, part.MapQ)
			continue
		}
		m.links = m.linker.appendLinks(m.links[:0], part.Hit.Segment, part.Hit.Start, part.Hit.End, m.target)
		// A part is divided where the target has a contig's end, its origin or a breakpoint under it.
		for least := int32(0); len(m.links) > 0; least = r.MinScore {
			m.moveAlongLongest(mate, r, part, least)
		}
	}
}

// moveAlongLongest aligns a part around the longest of its links, and keeps it if it has the least score.
// It drops the links that this covers.
func (m *mover) moveAlongLongest(mate int, r *judge.Read, part judge.Reported, least int32) {
	longest := slices.MaxFunc(m.links, func(a, b link) int { return a.end - a.start - b.end + b.start })
	strand := part.Hit.Strand
	if longest.reverse {
		strand = strand.Opposite()
	}
	if s := r.StrandFor(strand, dna.Unconverted); s != nil {
		m.queue(s, m.bandOf(part.Hit, &longest, int(r.Length)))
		m.gapped.Solve(func(_ int, _ *extend.Band, h *hit.Hit) {
			if h.Score >= least {
				m.keep(mate, h, min(part.MapQ, int(longest.mapQ)))
			}
		})
	}
	m.links = slices.DeleteFunc(m.links, func(l link) bool { return l.near(&longest, int(r.Length)) })
}

// bandOf returns the diagonals to which a hit's are moved by the longest of its links, and by those near that one.
func (m *mover) bandOf(h *hit.Hit, longest *link, length int) extend.Band {
	const margin = 12
	move := func(l *link, diagonal int) int { return min(l.at(diagonal), l.at(diagonal+length-1)) }
	center := move(longest, h.FirstDiagonal())
	b := extend.Band{Segment: longest.segment, First: center, Center: center, Last: center}
	for i := range m.links {
		l := &m.links[i]
		if !l.near(longest, length) {
			continue
		}
		first, last := move(l, h.FirstDiagonal()), move(l, h.LastDiagonal())
		b.First, b.Last = min(b.First, first, last), max(b.Last, first, last)
	}
	b.First, b.Last = b.First-margin, b.Last+margin
	return b
}

func (m *mover) queue(s *judge.Strand, b extend.Band) {
	b.ReadStrand = s.ReadStrand
	job, segment := m.gapped.Add(s.Query, b), &m.lifter.Text.Segments[b.Segment]
	job.Bonus = m.Scoring.Clip
	job.EarlyStarts, job.LateEnds = b.Overhangs(segment, s.Query.Len())
	if m.WholeRead {
		job.Bonus = (m.Scoring.Match+m.Scoring.Mismatch)*s.Query.Len() + 1
	}
}

// moveLong aligns a read to the target alone, and keeps the parts that lie at the counterparts of its best ones.
func (m *mover) moveLong(mate int, r *judge.Read, parts []judge.Reported) {
	for _, own := range m.confined[mate].parts(*r, m.lifter.Codes(), m.target) {
		if mapQ, sound := m.confirm(own.Hit, parts, r.Length); sound && own.Flags&hts.Secondary == 0 {
			m.keep(mate, own.Hit, mapQ)
		}
	}
}

// confirm samples the bases of a hit on the target, and asks of each whether it lies at the counterpart of its place in
// the read's best parts. The hit is sound if a third of them do. Its MAPQ is the highest that a third of those reach.
func (m *mover) confirm(h *hit.Hit, parts []judge.Reported, length int32) (mapQ int, sound bool) {
	const probes, reach = 16, 200
	from, to := h.Span(length)
	votes, against := make([]int, 0, probes), 0
	for probe := range int32(probes) {
		cycle := from + (to-from)/(2*probes)*(2*probe+1)
		here, aligned := positionOf(h, cycle, length)
		for i := 0; i < len(parts) && aligned; i++ {
			best, ok := positionOf(parts[i].Hit, cycle, length)
			if !ok {
				continue
			}
			m.links = append(m.links[:0], link{mapQ: judge.MaxMapQ})
			if !m.onTarget(parts[i].Hit) {
				m.links = m.linker.appendLinks(m.links[:0], parts[i].Hit.Segment, best, best+1, m.target)
			}
			if len(m.links) > 0 && max(m.links[0].at(best)-here, here-m.links[0].at(best)) <= reach {
				votes = append(votes, min(parts[i].MapQ, int(m.links[0].mapQ)))
			} else {
				against++
			}
		}
	}
	if len(votes) == 0 || 2*len(votes) < against {
		return 0, false
	}
	slices.Sort(votes)
	return votes[2*len(votes)/3], true
}

// positionOf returns where a hit puts a base of its read, counted as sequenced, and says whether it pairs that base.
func positionOf(h *hit.Hit, cycle, length int32) (position int, paired bool) {
	at := int(cycle)
	if h.Strand == dna.Reverse {
		at = int(length - 1 - cycle)
	}
	if at < int(h.From) || at >= int(h.To) {
		return 0, false
	}
	for run := range h.Runs() {
		if run.To > at {
			return run.Diagonal + at, run.From <= at
		}
	}
	return 0, false
}
