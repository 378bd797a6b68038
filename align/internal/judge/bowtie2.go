package judge

import (
	"cmp"
	"slices"
	"sort"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/hit"
	"github.com/fmalign/fmalign/internal/dna"
)

// Bowtie2 holds that program's rules for pairs and for what is reported.
// The orientation and the bounds of a pair are those of a read's Rule.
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
// It takes only valid hits, one for each place and conversion, in the order of the text.
type Bowtie2Judge struct {
	*Judge
	rules Bowtie2
	// ranked has a template's concordant pairs or a read's hits.
	ranked []ranked
	// partnered marks each mate's hits that are concordant with one of the other's best.
	partnered [2][]bool
	// conversions has that of the best of the ranked at each place.
	conversions map[[2]site]dna.Conversion
}

// A ranked is a hit, or one of each mate.
type ranked struct {
	hits  [2]int32
	score int32
	// lot orders equals.
	lot uint32
}

func (a ranked) compare(b ranked) int {
	return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(a.lot, b.lot))
}

// A site is where a hit lies, whatever its conversion.
type site struct {
	diagonal int
	strand   dna.Strand
}

func siteOf(h *hit.Hit) site { return site{h.FirstDiagonal(), h.Strand} }

// twins says that two hits are one place under two conversions. Both are kept, since only the mate can choose between them.
func twins(a, b *hit.Hit) bool { return a.Conversion != b.Conversion && a.SharesPair(b) }

// soleHit returns the number of a read's best hit, and whether it has just one place.
func soleHit(r *Read) (number int32, sole bool) {
	if len(r.Hits) == 2 && twins(&r.Hits[0], &r.Hits[1]) {
		if r.Hits[1].Score > r.Hits[0].Score {
			return 1, true
		}
		return 0, true
	}
	return 0, len(r.Hits) == 1
}

func bestScore(hits []hit.Hit) int32 {
	best := int32(hit.NoNet)
	for i := range hits {
		best = max(best, hits[i].Score)
	}
	return best
}

// NewBowtie2 returns a judge by bowtie2's rules.
func (j *Judge) NewBowtie2(rules Bowtie2) *Bowtie2Judge {
	return &Bowtie2Judge{Judge: j, rules: rules, conversions: map[[2]site]dna.Conversion{}}
}

// concord says whether a hit of each mate make a concordant pair.
func (j *Bowtie2Judge) concord(pair Template, first, second *hit.Hit) bool {
	rule, left, right := pair[0].Rule, j.PlacementOf(first), j.PlacementOf(second)
	if left.Contig != right.Contig || second.Strand != rule.MateStrand(first.Strand) || first.Conversion != second.Conversion {
		return false
	}
	// Clipped bases count for a dovetail. Otherwise a chance match beside a short fragment would decide.
	early := first.FirstDiagonal() - second.FirstDiagonal()
	late := first.LastDiagonal() + int(pair[0].Length) - second.LastDiagonal() - int(pair[1].Length)
	if !rule.leads(first.Strand, false) {
		left, right, early, late = right, left, -early, -late
	}
	span := max(left.End, right.End) - min(left.Start, right.Start)
	overlap := min(left.End, right.End) - max(left.Start, right.Start)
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
	if len(firsts) == 0 || len(seconds) == 0 {
		return
	}
	reach := max(pair[0].Rule.Max, 2*int(max(pair[0].Length, pair[1].Length)))
	bestFirst, bestSecond := bestScore(firsts), bestScore(seconds)
	// In a tandem repeat every hit pairs with every other, so the poorer pairs are shed on the way. Half of those kept may be twins.
	kept, last, lots := 2*max(j.Report, 2), ranked{score: hit.NoNet}, newDraw(Hash(pair[0].Source))
	for a := range firsts {
		from := sort.Search(len(seconds), func(b int) bool { return seconds[b].Start >= firsts[a].Start-reach })
		for b := from; b < len(seconds) && seconds[b].Start <= firsts[a].Start+reach; b++ {
			if !j.concord(pair, &firsts[a], &seconds[b]) {
				continue
			}
			j.partnered[0][a] = j.partnered[0][a] || seconds[b].Score == bestSecond
			j.partnered[1][b] = j.partnered[1][b] || firsts[a].Score == bestFirst
			one := ranked{hits: [2]int32{int32(a), int32(b)}, score: firsts[a].Score + seconds[b].Score, lot: lots.next()}
			if one.compare(last) < 0 {
				j.ranked = append(j.ranked, one)
			}
			if len(j.ranked) == 2*kept {
				slices.SortFunc(j.ranked, ranked.compare)
				j.ranked, last = j.ranked[:kept], j.ranked[kept-1]
			}
		}
	}
	slices.SortFunc(j.ranked, ranked.compare)
	j.dropTwins(firsts, seconds)
}

// rankHits lists a read's hits, best first.
func (j *Bowtie2Judge) rankHits(r *Read) {
	j.ranked = j.ranked[:0]
	for i := range r.Hits {
		j.ranked = append(j.ranked, ranked{hits: [2]int32{int32(i), int32(i)}, score: r.Hits[i].Score})
	}
	if len(j.ranked) < 2 {
		return
	}
	lots := newDraw(Hash(r.Source))
	for i := range j.ranked {
		j.ranked[i].lot = lots.next()
	}
	slices.SortFunc(j.ranked, ranked.compare)
}

// dropTwins leaves each place among the ranked its better conversion.
func (j *Bowtie2Judge) dropTwins(firsts, seconds []hit.Hit) {
	if len(j.ranked) < 2 || firsts[0].Conversion == dna.Unconverted {
		return
	}
	clear(j.conversions)
	kept := j.ranked[:0]
	for _, one := range j.ranked {
		first := &firsts[one.hits[0]]
		place := [2]site{siteOf(first), siteOf(&seconds[one.hits[1]])}
		if conversion, seen := j.conversions[place]; !seen || conversion == first.Conversion {
			j.conversions[place] = first.Conversion
			kept = append(kept, one)
		}
	}
	j.ranked = kept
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
		first, soleFirst := soleHit(&template[0])
		second, soleSecond := soleHit(&template[1])
		switch {
		case len(j.ranked) > 0:
			class = Concordant
		case !j.rules.NoDiscordant && soleFirst && soleSecond:
			class = Discordant
			score := template[0].Hits[first].Score + template[1].Hits[second].Score
			j.ranked = append(j.ranked, ranked{hits: [2]int32{first, second}, score: score})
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
			j.dropTwins(r.Hits, r.Hits)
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
	best := &r.Hits[j.ranked[0].hits[mate]]
	for i := range r.Hits {
		// bowtie2 writes no XS for an unpaired mate.
		if h := &r.Hits[i]; h != best && s.Class != Unpaired && (rival == nil || h.Score > rival.Score) && !twins(h, best) {
			rival = h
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
