package main

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/internal/testgenome"
)

// longSample returns two contigs with families of repeats, and reads of them in a file for each error rate, named as in e6.fq.
// Some reads have a structural variant, some are chimeras, and some are foreign.
func longSample(rng *rand.Rand) (s sample, contigs []string) {
	var text strings.Builder
	for range 25 {
		unit := testgenome.Random(rng, 300+rng.IntN(3000))
		for range 1 + rng.IntN(3) {
			text.WriteString(testgenome.Random(rng, 2000+rng.IntN(6000)))
			text.WriteString(testgenome.Mutate(rng, unit, rng.IntN(len(unit)/50), rng.IntN(3)))
		}
	}
	ref := text.String()
	contigs = []string{ref[:len(ref)/2], ref[len(ref)/2:]}
	s = sample{"ref.fa": []byte(testgenome.FASTA(contigs...))}
	draw := func(length int) string {
		contig := contigs[rng.IntN(2)]
		return contig[rng.IntN(len(contig)-length):][:length]
	}
	for file, rate := range []float64{0.001, 0.02, 0.06, 0.1} {
		name := fmt.Sprintf("e%.0f.fq", 100*rate)
		for i := range 200 {
			read, length := draw(4000+rng.IntN(3000)), 60+rng.IntN(500)
			switch i % 10 {
			case 0:
				read = read[:1500] + read[1500+length:]
			case 1:
				read = read[:1500] + testgenome.Random(rng, length) + read[1500:]
			case 2:
				read = read[:1500] + testgenome.ReverseComplement(read[1500:2500]) + read[2500:]
			case 3:
				read = read[:3000] + testgenome.ReverseComplement(draw(1500))
			case 4:
				read = testgenome.Random(rng, 1500)
			case 5, 6:
				read = read[:600+2*length]
			}
			if rng.IntN(2) == 0 {
				read = testgenome.ReverseComplement(read)
			}
			s[name] = append(s[name], fastqRecord(fmt.Sprint("r", file, "_", i), []byte(testgenome.Misread(rng, read, rate)))...)
		}
	}
	return s, contigs
}

func countFlagged(records []*hts.Record, flag hts.Flags) (count int) {
	for _, r := range records {
		if r.Flags&flag != 0 {
			count++
		}
	}
	return count
}

// partsOf returns the primary and supplementary records, in the order of the reference.
func partsOf(records []*hts.Record) []*hts.Record {
	parts := slices.DeleteFunc(slices.Clone(records), func(r *hts.Record) bool { return r.Flags&(hts.Secondary|hts.Unmapped) != 0 })
	slices.SortFunc(parts, func(a, b *hts.Record) int { return (a.Ref.ID()-b.Ref.ID())<<32 + a.Pos - b.Pos })
	return parts
}

// askParts asks for a number of each part. The answers may differ by so much, and by so many in a hundred.
func askParts(name string, permille, slack, percent int, measure func(*hts.Record) int) question {
	measures := func(records []*hts.Record) (all []int) {
		for _, part := range partsOf(records) {
			all = append(all, measure(part))
		}
		return all
	}
	near := func(a, b int) bool { return max(a-b, b-a) <= slack+percent*b/100 }
	return question{name, permille, func(r []*hts.Record) any { return fmt.Sprint(measures(r)) }, func(ours, theirs []*hts.Record) bool {
		// A different number of parts is another question's.
		return len(partsOf(ours)) != len(partsOf(theirs)) || slices.EqualFunc(measures(ours), measures(theirs), near)
	}}
}

func scaledTag(name string, scale float64) func(*hts.Record) int {
	return func(r *hts.Record) int {
		value, _ := strconv.ParseFloat(tagOf(r, name), 64)
		return int(scale * value)
	}
}

func longGapBases(r *hts.Record) (bases int) {
	for _, op := range r.Cigar {
		if (op.Type() == hts.CigarInsertion || op.Type() == hts.CigarDeletion) && op.Len() >= 30 {
			bases += op.Len()
		}
	}
	return bases
}

func TestMinimap2AnswersAsTheRealOne(t *testing.T) {
	rng := rand.New(rand.NewPCG(26, 1))
	files, _ := longSample(rng)
	d := newDuel(t, "minimap2", files)
	questions := []question{
		askMapped,
		{"the number of parts", 50, func(r []*hts.Record) any { return len(partsOf(r)) }, nil},
		// The real program applies -p to the scores of chains, which fall faster than those of alignments.
		{"the number of secondary hits", 20, func(r []*hts.Record) any { return countFlagged(r, hts.Secondary) }, moreRecords},
		{"a MAPQ of 1 or more", 30, func(r []*hts.Record) any { return r[0].MapQ > 0 }, nil},
		{"which fields are there", 0, func(r []*hts.Record) any {
			return fmt.Sprint(r[0].Seq.Length, tagOf(r[0], "tp"), tagOf(r[0], "MD") != "", tagOf(r[0], "cs") != "", tagOf(r[0], "RG"))
		}, func(ours, theirs []*hts.Record) bool { return (ours[0].Flags^theirs[0].Flags)&hts.Unmapped != 0 }},
		askParts("the strands", 20, 0, 0, func(r *hts.Record) int { return int(r.Strand()) }),
		askParts("the starts", 50, 50, 0, func(r *hts.Record) int { return r.Pos }),
		askParts("the long gaps", 30, 20, 5, longGapBases),
		askParts("AS", 50, 20, 3, scaledTag("AS", 1)),
		askParts("NM", 50, 10, 5, scaledTag("NM", 1)),
		askParts("de", 50, 20, 5, scaledTag("de", 10_000)),
	}
	for _, run := range []string{
		"map-ont ref.fa e2.fq", "map-ont ref.fa e6.fq", "map-ont ref.fa e10.fq", "map-pb ref.fa e6.fq",
		"map-hifi ref.fa e0.fq", "asm5 ref.fa e0.fq", "asm10 ref.fa e0.fq", "asm20 ref.fa e2.fq",
	} {
		d.compare("minimap2 -t 1 -ax "+run+someOf(rng, "--secondary=no|-N 1|-p 0.95", "--MD|--cs",
			"--eqx", "-Y", "-s 500", "--for-only|--rev-only",
			`-R @RG\tID:x`), questions)
	}
}

func TestMinimap2PairsAsTheRealOne(t *testing.T) {
	d := newDuel(t, "minimap2", repeatSample(rand.New(rand.NewPCG(26, 2))))
	// The real program's seeds miss some of the shortest reads.
	onlyOursMaps := func(ours, theirs []*hts.Record) bool {
		return theirs[0].Flags&^ours[0].Flags&(hts.Unmapped|hts.MateUnmapped) != 0
	}
	questions := []question{askMapped, askProper, askScore}
	for i := range questions {
		questions[i].excused, questions[i].permille = onlyOursMaps, 25
	}
	placedOtherwise := func(ours, theirs []*hts.Record) bool {
		a, b := ours[0], theirs[0]
		return a.Pos != b.Pos || a.MatePos != b.MatePos || a.Flags != b.Flags || a.End() != b.End()
	}
	questions = append(questions, question{"TLEN", 3, func(r []*hts.Record) any { return r[0].TempLen }, placedOtherwise})
	for _, options := range []string{"", "-F 400", "--for-only"} {
		d.compare("minimap2 -t 1 -ax sr "+options+" ref.fa r1.fq r2.fq", questions)
	}
}

// Where both programs find the same alignment, all that follows from it is the same.
func TestMinimap2DescribesAnAlignmentAsTheRealOne(t *testing.T) {
	files, _ := longSample(rand.New(rand.NewPCG(26, 3)))
	d := newDuel(t, "minimap2", files)
	outputs := d.run("minimap2 -t 1 -c --cs=long --eqx --paf-no-hit ref.fa e0.fq e2.fq")
	// The key has the first nine columns and the CIGAR. Column 12, the MAPQ, is each program's own.
	fields := regexp.MustCompile(`(?m)^((?:\S+\t){9})(\d+\t\d+)\t\d+(\tNM:\S+)\tms:i:(\d+)(\t\S+\tnn:\S+)` +
		`.*(\tde:\S+).*(\tcg:\S+)(\tcs:\S+)$`)
	theirs, rivalled, shared := map[string][]string{}, map[string]bool{}, 0
	for _, m := range fields.FindAllStringSubmatch(string(outputs[0]), -1) {
		theirs[m[1]+m[7]] = m
		name := strings.Fields(m[1])[0]
		rivalled[name] = rivalled[name] || strings.Contains(m[0], "tp:A:S")
	}
	for _, m := range fields.FindAllStringSubmatch(string(outputs[1]), -1) {
		want := theirs[m[1]+m[7]]
		if want == nil {
			continue
		}
		shared++
		peak, _ := strconv.Atoi(m[4])
		wantPeak, _ := strconv.Atoi(want[4])
		if rivalled[strings.Fields(m[1])[0]] { // the real program then rescales ms, to rank the hits by it
			peak = wantPeak
		}
		if m[2]+m[3]+m[5]+m[6]+m[8] != want[2]+want[3]+want[5]+want[6]+want[8] || max(peak-wantPeak, wantPeak-peak) > 2 {
			t.Fatalf("%s has %q, not %q", m[1], m[2:7], want[2:7])
		}
	}
	if shared < len(theirs)/4 {
		t.Errorf("only %d of %d alignments are the same", shared, len(theirs))
	}
}

// spell returns the cs, the MD and the CIGAR with = and X that follow from a record's operations and the reference.
func spell(r *hts.Record, contig string) string {
	var cs, md strings.Builder
	var split hts.Cigar
	read, ref, matches := string(r.Seq.Expand()), contig[r.Pos:], 0
	for _, op := range r.Cigar {
		consumes := op.Type().Consumes()
		inRead, inRef := read[:op.Len()*consumes.Query], ref[:op.Len()*consumes.Reference]
		read, ref = read[len(inRead):], ref[len(inRef):]
		switch kind := op.Type(); {
		case kind == hts.CigarInsertion:
			cs.WriteString("+" + strings.ToLower(inRead))
		case kind == hts.CigarDeletion:
			cs.WriteString("-" + strings.ToLower(inRef))
			fmt.Fprintf(&md, "%d^%s", matches, inRef)
			matches = 0
		case inRef == "":
		case inRead == inRef:
			fmt.Fprintf(&cs, ":%d", op.Len())
			op, matches = hts.NewCigarOp(hts.CigarEqual, op.Len()), matches+op.Len()
		default:
			op = hts.NewCigarOp(hts.CigarMismatch, op.Len())
			for i := range len(inRef) {
				if inRef[i] != inRead[i] {
					cs.WriteString(strings.ToLower("*" + inRef[i:i+1] + inRead[i:i+1]))
				}
				fmt.Fprintf(&md, "%d%c", matches, inRef[i])
				matches = 0
			}
		}
		split = append(split, op)
	}
	return fmt.Sprint(cs.String(), " ", md.String(), matches, " ", split)
}

func TestDifferencesAgreeWithTheReference(t *testing.T) {
	files, contigs := longSample(rand.New(rand.NewPCG(26, 4)))
	d := duel{t, t.TempDir()}
	if err := files.writeTo(d.dir); err != nil {
		t.Fatal(err)
	}
	for _, line := range []string{"fmalign minimap2 -a --MD --secondary-seq ref.fa e2.fq", "fmalign align ref.fa e6.fq"} {
		for name, records := range d.byRead([]byte(runIn(t, d.dir, line+" --cs --eqx"))) {
			for _, r := range records {
				if r.Flags&hts.Unmapped == 0 &&
					fmt.Sprint(tagOf(r, "cs"), " ", tagOf(r, "MD"), " ", r.Cigar) != spell(r, contigs[r.Ref.ID()]) {
					t.Fatalf("%s: a record of %s does not spell the reference", line, name)
				}
			}
		}
	}
}
