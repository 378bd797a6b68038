package dp

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"

	bioalign "github.com/biogo/biogo/align"
	"github.com/biogo/biogo/alphabet"
	"github.com/biogo/biogo/seq/linear"
	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/internal/testgenome"
)

func newJob(query, text string, bonus int) Job {
	var queries dna.Queries
	queries.Reset(1, len(query))
	queries.AddRead([]byte(query))
	job := Job{Query: &queries.Strands[0], Text: make([]dna.Word, dna.WordsFor(len(text))), Width: len(text) - len(query) + 1, Bonus: bonus}
	job.Center = job.Width / 2
	for i := range len(text) {
		code, word := uint64(dna.Code(text[i])), &job.Text[i/64]
		word.Low, word.High, word.Void = word.Low|code&1<<(i%64), word.High|code>>1&1<<(i%64), word.Void|code>>2<<(i%64)
	}
	return job
}

func TestVectorsGiveTheScalarPaths(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 60 {
		solver := Solver{Scoring: Scoring{1 + rng.IntN(3), 1 + rng.IntN(6), 1, rng.IntN(8), 1 + rng.IntN(3)}}
		if trial%3 == 0 {
			solver.Grading, solver.Match = &Grading{rng.IntN(8), 1 + rng.IntN(3), 1 + rng.IntN(9)}, trial%2*solver.Match
		}
		contigs, jobs := testgenome.Awkward(rng, 2000), make([]Job, 1+rng.IntN(100))
		for i := range jobs {
			text, margin := testgenome.Sample(rng, contigs, 70+rng.IntN(200)), 4+rng.IntN(30)
			jobs[i] = newJob(testgenome.Mutate(rng, text[margin:len(text)-margin], rng.IntN(20), rng.IntN(6)),
				text, rng.IntN(3)*rng.IntN(50))
			for range jobs[i].Query.Len() {
				jobs[i].Discounts = append(jobs[i].Discounts, uint16(rng.IntN(solver.Mismatch+1)))
			}
			if conversion := dna.Conversion(rng.IntN(3)); trial%2 == 0 && conversion != dna.Unconverted {
				jobs[i].Query.Convert(conversion)
			}
		}
		solver.Solve(jobs)
		for _, job := range jobs {
			if score := solver.scoreOf(&job); score != job.Score {
				t.Fatalf("%+v, %+v: %v scores %d", solver.Scoring, solver.Grading, job.Path, score)
			}
			twin := job
			solver.solveScalar(&twin)
			if !reflect.DeepEqual(job.Path, twin.Path) {
				t.Fatalf("%+v: got %v, and from the scalar code %v", solver.Scoring, job.Path, twin.Path)
			}
		}
	}
}

func TestScoresAtTheLimitOfAByteDoNotWrap(t *testing.T) {
	rng, solver := rand.New(rand.NewPCG(3, 3)), Solver{Scoring: Scoring{1, 4, 1, 6, 1}}
	for length := 235; length < 265; length++ {
		text := testgenome.Random(rng, length+10)
		jobs := []Job{newJob(text[5:5+length], text, 5)}
		solver.Solve(jobs)
		if jobs[0].Cigar.String() != fmt.Sprint(length, "M") || jobs[0].Start != 5 {
			t.Errorf("a match of %d bases gives %v", length, jobs[0].Path)
		}
	}
}

func (s *Solver) scoreOf(job *Job) (score int) {
	row, diagonal := job.From, job.Start-job.From
	for _, op := range job.Cigar {
		for i := 0; i < op.Len() && op.Type() == hts.CigarMatch; i++ {
			score += s.pair(job, row+i+1, diagonal)
		}
		switch costs, insertion := s.gapsOf(job, row); op.Type() {
		case hts.CigarInsertion:
			_, last := s.gapsOf(job, row+op.Len()-1)
			costs = gapCosts{insertion.first, last.next}
			fallthrough
		case hts.CigarDeletion:
			score -= costs.first + (op.Len()-1)*costs.next
		}
		consumes := op.Type().Consumes()
		row, diagonal = row+op.Len()*consumes.Query, diagonal+op.Len()*(consumes.Reference-consumes.Query)
	}
	return score
}

func TestScoresEqualBiogosSmithWaterman(t *testing.T) {
	oracle := bioalign.SWAffine{GapOpen: -6, Matrix: bioalign.Linear{
		{0, -1, -1, -1, -1}, {-1, 1, -4, -4, -4}, {-1, -4, 1, -4, -4}, {-1, -4, -4, 1, -4}, {-1, -4, -4, -4, 1},
	}}
	sequence := func(letters string) *linear.Seq {
		return linear.NewSeq("", alphabet.BytesToLetters([]byte(letters)), alphabet.DNAgapped)
	}
	rng, solver := rand.New(rand.NewPCG(2, 2)), Solver{Scoring: Scoring{1, 4, 4, 6, 1}}
	for range 200 {
		text := testgenome.Random(rng, 200)
		query := testgenome.Mutate(rng, text[25:100]+text[100+rng.IntN(10):175], rng.IntN(6), rng.IntN(3))
		parts, err := oracle.Align(sequence(text), sequence(query))
		if err != nil {
			t.Fatal(err)
		}
		want := 0
		for _, part := range parts {
			want += part.(interface{ Score() int }).Score()
		}
		jobs := []Job{newJob(query, text, 0)}
		solver.Solve(jobs)
		if solver.scoreOf(&jobs[0]) != want {
			t.Fatalf("%s on %s: %v scores %d, want %d", query, text, jobs[0].Path, solver.scoreOf(&jobs[0]), want)
		}
	}
}
