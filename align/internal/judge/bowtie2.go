package judge

import (
	"cmp"
	"slices"
	"sort"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/hit"
)

// Bowtie2 holds that program's rules for pairs and for what is reported. The orientation and the bounds of a pair are those of a read's Rule.
type Bowtie2 struct {
	NoMixed, NoDiscordant, Dovetail, NoContain, NoOverlap bool
	// Listing says that the user has asked for some number of hits, so that MAPQ is not rated without a rival.
	Listing bool
}

// A Class is how a template has aligned by bowtie2's rules.
type Class uint8

// The classes, as package align has them.
const (
	Single Class = iota + 1
	Concordant
	Discordant
	Unpaired
)

// A Bowtie2Judge judges hits by their scores alone: any concordant pair beats mates that lie apart.
// It takes only valid hits, one for each place, in the order of the text.
type Bowtie2Judge struct {
	*Judge
	rules Bowtie2
	// ranked has a template's concordant pairs or a read's hits, and partnered marks each mate's hits that are in such a pair.
	ranked    []ranked
	partnered [2][]bool
}

// A ranked is a hit, or one of each mate.
type ranked struct {
	hits  [2]int32
	score int32
	// lot orders equals.
	lot uint32
}

// NewBowtie2 returns a judge by bowtie2's rules.
func (j *Judge) NewBowtie2(rules Bowtie2) *Bowtie2Judge { return &Bowtie2Judge{Judge: j, rules: rules} }

// concord says whether a hit of each mate make a concordant pair.
func (j *Bowtie2Judge) concord(pair Template, first, second *hit.Hit) bool {
	rule, left, right := pair[0].Rule, j.PlacementOf(first), j.PlacementOf(second)
	if left.Contig != right.Contig || second.Strand != rule.MateStrand(first.Strand) || first.Conversion != second.Conversion {
		return false
	}
	// Clipped bases count for a dovetail. Otherwise a chance match beside a short fragment would decide.
	early, late := first.FirstDiagonal()-second.FirstDiagonal(), first.LastDiagonal()+int(pair[0].Length)-second.LastDiagonal()-int(pair[1].Length)
	if !rule.leads(first.Strand, false) {
		left, right, early, late = right, left, -early, -late
	}
	span, overlap := max(left.End, right.End)-min(left.Start, right.Start), min(left.End, right.End)-max(left.Start, right.Start)
	shorter, longer := min(left.End-left.Start, right.End-right.Start), max(left.End-left.Start, right.End-right.Start)
	switch {
	case span < rule.Min || span > max(rule.Max, longer):
		return false
	case overlap <= 0:
		return left.Start < right.Start
	case j.rules.NoOverlap || j.rules.NoContain && overlap == shorter:
		return false
	}
	return j.rules.Dovetail || early <= 0 && late <= 0
}

// rankPairs lists the concordant pairs, best first.
func (j *Bowtie2Judge) rankPairs(pair Template) {
	firsts, seconds := pair[0].Hits, pair[1].Hits
	j.ranked = j.ranked[:0]
	for mate := range pair {
		j.partnered[mate] = append(j.partnered[mate][:0], make([]bool, len(pair[mate].Hits))...)
	}
	reach := max(pair[0].Rule.Max, 2*int(max(pair[0].Length, pair[1].Length)))
	for a := range firsts {
		from := sort.Search(len(seconds), func(b int) bool { return seconds[b].Start >= firsts[a].Start-reach })
		for b := from; b < len(seconds) && seconds[b].Start <= firsts[a].Start+reach; b++ {
			if j.concord(pair, &firsts[a], &seconds[b]) {
				j.ranked = append(j.ranked, ranked{hits: [2]int32{int32(a), int32(b)}, score: firsts[a].Score + seconds[b].Score})
				j.partnered[0][a], j.partnered[1][b] = true, true
			}
		}
	}
	j.sortRanked(&pair[0])
}

// rankHits lists a read's hits, best first.
func (j *Bowtie2Judge) rankHits(r *Read) {
	j.ranked = j.ranked[:0]
	for i := range r.Hits {
		j.ranked = append(j.ranked, ranked{hits: [2]int32{int32(i), int32(i)}, score: r.Hits[i].Score})
	}
	j.sortRanked(r)
}

func (j *Bowtie2Judge) sortRanked(r *Read) {
	if len(j.ranked) < 2 {
		return
	}
	d := newDraw(Hash(r.Source))
	for i := range j.ranked {
		j.ranked[i].lot = d.next()
	}
	slices.SortFunc(j.ranked, func(a, b ranked) int { return cmp.Or(int(b.score-a.score), cmp.Compare(a.lot, b.lot)) })
}

// AppendWindows appends where to seek each mate, beside up to so many of its partner's hits that could yet
// be in a pair that is reported, or in the runner-up. With needy, it passes over a pair that is concordant already.
func (j *Bowtie2Judge) AppendWindows(windows []hit.Window, pair Template, sources int, needy bool) []hit.Window {
	j.rankPairs(pair)
	least := int32(hit.NoNet)
	switch wanted := max(j.Report, 2); {
	case needy && len(j.ranked) > 0:
		return windows
	case len(j.ranked) >= wanted:
		least = j.ranked[wanted-1].score
	}
	for number := range pair {
		r, mate, left := &pair[number], &pair[1-number], sources
		if mate.Length == 0 || !slices.Contains(j.partnered[number], false) {
			continue
		}
		j.rankHits(r)
		for _, one := range j.ranked {
			h := &r.Hits[one.hits[0]]
			if j.partnered[number][one.hits[0]] || h.Score+mate.Perfect <= least || left == 0 {
				continue
			}
			if w := j.windowBeside(h, number == 1, mate); w.First <= w.Last {
				windows, left = append(windows, w), left-1
			}
		}
	}
	return windows
}

// Decide returns a selection for each read of a template. They are valid until the next call.
func (j *Bowtie2Judge) Decide(template Template) []Selection {
	selections, class := j.selections[:len(template)], Single
	if len(template) == 2 {
		j.rankPairs(template)
		switch {
		case len(j.ranked) > 0:
			class = Concordant
		case !j.rules.NoDiscordant && len(template[0].Hits) == 1 && len(template[1].Hits) == 1:
			class, j.ranked = Discordant, append(j.ranked, ranked{score: template[0].Hits[0].Score + template[1].Hits[0].Score})
		default:
			class = Unpaired
		}
	}
	for mate := range template {
		s, r, rated := &selections[mate], &template[mate], template
		*s = Selection{Hits: s.Hits[:0], Class: class, Radius: -1, Bound: int(r.Perfect)}
		if class == Single || class == Unpaired && !j.rules.NoMixed {
			rated = template[mate : mate+1]
			j.rankHits(r)
		}
		if len(j.ranked) > 0 {
			j.listRanked(s, r, mate)
			s.Hits[0].MapQ, s.Multiple, s.Proved = j.rate(rated), len(j.ranked) > 1, s.Hits[0].Hit.Score == r.Perfect
		}
	}
	return selections
}

// listRanked reports one mate's side of the best of the ranked.
func (j *Bowtie2Judge) listRanked(s *Selection, r *Read, mate int) {
	var rival *hit.Hit
	for i := range r.Hits {
		// bowtie2 writes no XS for an unpaired mate.
		if int32(i) != j.ranked[0].hits[mate] && s.Class != Unpaired && (rival == nil || r.Hits[i].Score > rival.Score) {
			rival = &r.Hits[i]
		}
	}
	for rank, one := range j.ranked[:min(len(j.ranked), j.Report)] {
		reported := Reported{Hit: &r.Hits[one.hits[mate]], Rival: rival, MapQ: unrated, Flags: hts.Secondary * hts.Flags(min(rank, 1))}
		reported.Score = reported.Hit.Score
		if rival != nil {
			reported.RivalScore = rival.Score
		}
		if s.Class == Concordant {
			reported.Mate, reported.Flags = rank, reported.Flags|hts.ProperPair
		}
		s.Hits = append(s.Hits, reported)
	}
}

// rate returns the MAPQ of the best of the ranked, which are hits of some reads.
func (j *Bowtie2Judge) rate(reads []Read) int {
	var perfect, least int32
	for i := range reads {
		perfect, least = perfect+reads[i].Perfect, least+reads[i].MinScore
	}
	scale, best, room := &localScale, j.ranked[0].score, max(perfect-least, 1)
	if j.WholeRead {
		scale = &endToEndScale
	}
	switch {
	case len(j.ranked) > 1:
		return scale.withRival(best-least, best-j.ranked[1].score, room)
	case j.rules.Listing:
		return unrated
	}
	return stepOf(scale.alone, best-least, room)
}
