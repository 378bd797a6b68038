package align_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"strconv"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

// A fixture is a reference and its index.
type fixture struct {
	*testing.T
	contigs []string
	index   *index.Index
}

func newFixture(t *testing.T, options index.BuildOptions, contigs ...string) fixture {
	t.Helper()
	x, err := index.Build(t.Context(), options, seqio.Source{Name: "ref.fa", Reader: strings.NewReader(testgenome.FASTA(contigs...))})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = x.Close() })
	return fixture{t, contigs, x}
}

func singles(sequences ...string) (reads []seqio.Read) {
	for i, sequence := range sequences {
		reads = append(reads, seqio.Read{Name: fmt.Append(nil, "r", i), Seq: []byte(sequence)})
	}
	return reads
}

func pairs(sequences ...string) []seqio.Read {
	reads := singles(sequences...)
	for i := range reads {
		reads[i].Name, reads[i].Mate = reads[i&^1].Name, uint8(1+i%2)
	}
	return reads
}

func with(change func(*align.Options)) align.Options {
	options := align.DefaultOptions()
	change(&options)
	return options
}

// align returns the results, each checked against the reference.
func (f fixture) align(options align.Options, reads []seqio.Read) []align.Result {
	f.Helper()
	aligner, err := align.New(f.index, options)
	if err != nil {
		f.Fatal(err)
	}
	all := aligner.Align(reads)
	if len(all) != len(reads) {
		f.Fatalf("%d results for %d reads", len(all), len(reads))
	}
	for i, result := range all {
		for _, a := range result.Alignments {
			if fault := f.faultIn(a, string(reads[i].Seq), options); fault != "" {
				f.Fatalf("%s: %+v: read %s", fault, a, reads[i].Seq)
			}
		}
	}
	return all
}

// faultIn replays an alignment base by base.
func (f fixture) faultIn(a align.Alignment, read string, o align.Options) string {
	fault := f.faultBy(a, read, o, len(read) >= align.LongRead && a.Conversion == align.Unconverted && o.Mode <= align.EndToEnd)
	if fault != "" && len(read) >= 320 && len(read) < align.LongRead &&
		f.faultBy(a, read, o, true) == "" { // it may have been taken for long
		return ""
	}
	return fault
}

func (f fixture) faultBy(a align.Alignment, read string, o align.Options, long bool) string {
	if long && o.Scoring == align.DefaultOptions().Scoring {
		o.Scoring = align.MildScoring()
	}
	contig, s := f.contigs[a.Contig], o.Scoring
	if a.Flags&hts.Reverse != 0 {
		read = testgenome.ReverseComplement(read)
	}
	textBases, readBases := a.Cigar.Lengths()
	if a.Start < 0 || a.End > len(contig) || a.End-a.Start != textBases || readBases != len(read) {
		return "lengths disagree"
	}
	md, matches, edits, score, at, position := "", 0, 0, 0, 0, a.Start
	for _, op := range a.Cigar {
		n, kind := op.Len(), op.Type()
		for i := 0; i < n && kind == hts.CigarMatch; i++ {
			if testgenome.ReadMatches(read[at+i], contig[position+i]) {
				matches, score = matches+1, score+s.Match
			} else {
				md, matches = md+strconv.Itoa(matches)+contig[position+i:][:1], 0
				edits, score = edits+1, score+convertedScore(read[at+i], contig[position+i], o, a.Conversion)
			}
		}
		if kind == hts.CigarDeletion {
			md, matches = md+strconv.Itoa(matches)+"^"+contig[position:position+n], 0
		}
		if kind == hts.CigarDeletion || kind == hts.CigarInsertion {
			edits, score = edits+n, score-s.GapOpen-n*s.GapExtend
			if long && n > 100 {
				score += (n-100)*s.GapExtend - (n-100)*s.GapExtend/32
			}
			atEnd := position == a.Start && (position > 0 || kind == hts.CigarDeletion) ||
				position+n*kind.Consumes().Reference == a.End && (a.End < len(contig) || kind == hts.CigarDeletion)
			if atEnd {
				return "a gap at an end"
			}
		}
		at, position = at+n*kind.Consumes().Query, position+n*kind.Consumes().Reference
	}
	md += strconv.Itoa(matches)
	if md != string(a.MD) || edits != a.Edits || score != a.Score || a.MapQ < 0 || a.MapQ > 60 {
		return fmt.Sprintf("want MD %s, %d edits, score %d", md, edits, score)
	}
	return ""
}

func pairScore(letter, base byte, o align.Options) int {
	switch known := strings.IndexByte("ACGT", letter) >= 0 && strings.IndexByte("ACGT", base) >= 0; {
	case known && letter == base:
		return o.Scoring.Match
	case known || o.Mode == align.Mismatches || o.Mode == align.Edits:
		return -o.Scoring.Mismatch
	}
	return -1
}

func convertedScore(letter, base byte, o align.Options, conversion align.Conversion) int {
	if conversion == align.CToT && letter == 'T' && base == 'C' || conversion == align.GToA && letter == 'A' && base == 'G' {
		return o.Scoring.Match
	}
	return pairScore(letter, base, o)
}

func placeOf(a align.Alignment) testgenome.Place {
	return testgenome.Place{Contig: a.Contig, Reverse: a.Flags&hts.Reverse != 0, End: a.End}
}

// summary writes alignments as "c0:100:50M", with "-" before a reverse one.
func summary(result align.Result) string {
	var words []string
	for _, a := range result.Alignments {
		words = append(words, fmt.Sprintf("%sc%d:%d:%v", strings.Repeat("-", int(a.Flags/hts.Reverse&1)), a.Contig, a.Start, a.Cigar))
	}
	return strings.Join(words, " ")
}

// noisyReads draws reads of the given lengths with up to so many errors, some of them N.
func noisyReads(rng *rand.Rand, contigs []string, count, shortest, longest, errors int, gaps bool) (reads []string) {
	for range count {
		length := shortest + rng.IntN(1+rng.IntN(longest-shortest+1))
		substitutions, indels := rng.IntN(errors+1), 0
		if gaps {
			indels = rng.IntN(1 + errors - substitutions)
		}
		read := []byte(testgenome.Mutate(rng, testgenome.Sample(rng, contigs, length), substitutions, indels))
		if rng.IntN(10) == 0 {
			read[rng.IntN(len(read))] = 'N'
		}
		reads = append(reads, string(read))
	}
	return reads
}

func sameResults(t *testing.T, what string, got, want []align.Result) {
	t.Helper()
	for i := range want {
		if !reflect.DeepEqual(got[i], want[i]) {
			t.Fatalf("%s: read %d: got %+v, want %+v", what, i, got[i], want[i])
		}
	}
}
