package mapping

import (
	"slices"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/seqio"
)

// A Learner learns the insert model of a read group, or of a whole lane, from some pairs.
type Learner func(group string, pairs []seqio.Read) (align.InsertModel, error)

// A grouper knows the models of the read groups. Those that the header lacks count as one, with no name.
type grouper struct {
	// models has an entry for each group, which is nil until its first pair comes.
	models    map[string]*align.InsertModel
	learned   []align.InsertModel
	inComment bool
	learn     Learner
}

// LearnByGroup gives each of some read groups its own model, learned from the pairs that follow its first.
// With inComment, a read's comment may name its group.
func (f *Feed) LearnByGroup(ids []string, inComment bool, learn Learner) {
	f.groups = &grouper{models: map[string]*align.InsertModel{}, inComment: inComment, learn: learn}
	for _, id := range ids {
		f.groups.models[id] = nil
	}
}

// Models returns those that the read groups have learned.
func (f *Feed) Models() []align.InsertModel { return f.groups.learned }

func (g *grouper) groupOf(read *seqio.Read) []byte {
	id := read.ReadGroup(g.inComment)
	if _, known := g.models[string(id)]; known {
		return id
	}
	return nil
}

// assignModels gives the reads of the first portion their models. A single read needs none.
func (f *Feed) assignModels() error {
	g, reads := f.groups, f.ahead[0].parsed
	if g == nil || f.ahead[0].models != nil {
		return nil
	}
	models := make([]*align.InsertModel, len(reads))
	for i := range reads {
		if reads[i].Mate != 1 {
			continue
		}
		id := g.groupOf(&reads[i])
		if g.models[string(id)] == nil {
			pairs, err := f.pairsFrom(i, func(read *seqio.Read) bool { return slices.Equal(g.groupOf(read), id) })
			if err != nil {
				return err
			}
			model, err := g.learn(string(id), pairs)
			if err != nil {
				return err
			}
			g.models[string(id)], g.learned = &model, append(g.learned, model)
		}
		models[i] = g.models[string(id)]
		models[i+1] = models[i]
	}
	f.ahead[0].models = models
	return nil
}

// A mixer aligns a batch whose reads have different models, those of one at a time.
type mixer struct {
	reads   []seqio.Read
	places  []int
	done    []*align.InsertModel
	results []align.Result
}

func (m *mixer) align(aligner *align.Aligner, reads []seqio.Read, models []*align.InsertModel) ([]align.Result, error) {
	m.results, m.done = mem.Resize(m.results, len(reads)), m.done[:0]
	aligner.Align(nil) // frees the last batch's results
	for first, model := range models {
		if slices.Contains(m.done, model) {
			continue
		}
		m.done, m.reads, m.places = append(m.done, model), m.reads[:0], m.places[:0]
		for i := first; i < len(reads); i++ {
			if models[i] == model {
				m.reads, m.places = append(m.reads, reads[i]), append(m.places, i)
			}
		}
		if model != nil {
			if err := aligner.SetInsert(*model); err != nil {
				return nil, err
			}
		}
		for i, result := range aligner.AlignMore(m.reads) {
			m.results[m.places[i]] = result
		}
	}
	return m.results, nil
}
