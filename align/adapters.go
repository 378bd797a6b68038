package align

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	hts "github.com/biogo/hts/sam"

	"github.com/fmalign/fmalign/align/internal/adapter"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/seqio"
)

// Adapters holds what each mate shows first when it passes the end of its fragment. A single read shows the first.
//
// The zero value is the default of the mode. In the mode Local, and for ancient reads, that is AutoAdapters, and otherwise NoAdapters.
type Adapters [2]string

var (
	// NoAdapters seeks neither adapters nor tails of G.
	NoAdapters = Adapters{"none"}
	// AutoAdapters lets a [Learner] find them. Until it has, TruSeq's are clipped where they leave no doubt.
	AutoAdapters = Adapters{"auto"}
)

// kits has the common adapters, the commonest first.
var kits = []struct {
	name string
	Adapters
}{
	{"truseq", Adapters{"AGATCGGAAGAGCACACGTC", "AGATCGGAAGAGCGTCGTGT"}},
	{"nextera", Adapters{"CTGTCTCTTATACACATCT", "CTGTCTCTTATACACATCT"}},
	{"small-rna", Adapters{"TGGAATTCTCGGGTGCCAAG", "GATCGTCGGACTGTAGAACT"}},
	{"mgi", Adapters{"AAGTCGGAGGCCAAGCGGTC", "AAGTCGGATCGTAGCCATGT"}},
	{"qiaseq", Adapters{"AACTGTAGGCACCATCAAT", "GATCGTCGGACTGTAGAACT"}},
}

// ParseAdapters reads "auto", "none", or the adapter of the first mate and, after a comma, that of the second.
// Each is given as bases, or as the name of a kit: truseq, nextera, small-rna, mgi or qiaseq.
// If only one is given, the second mate gets the adapter of the same kit, or else the same bases.
func ParseAdapters(text string) (Adapters, error) {
	if word := (Adapters{strings.ToLower(text)}); word == NoAdapters || word == AutoAdapters {
		return word, nil
	}
	first, second, _ := strings.Cut(text, ",")
	a := Adapters{parseAdapter(first, 0), parseAdapter(second, 1)}
	for _, kit := range kits {
		if a[1] == "" && strings.HasPrefix(a[0], kit.Adapters[0][:adapter.Certain]) {
			a[1] = kit.Adapters[1]
		}
	}
	a[1] = cmp.Or(a[1], a[0])
	if !a.named() {
		return Adapters{}, fmt.Errorf(
			"an adapter is at least %d of A, C, G and T, or auto, none, truseq, nextera, small-rna, mgi or qiaseq", adapter.Shortest)
	}
	return a, nil
}

// parseAdapter returns the bases that a word stands for in one mate.
func parseAdapter(word string, mate int) string {
	for _, kit := range kits {
		if strings.EqualFold(word, kit.name) {
			return kit.Adapters[mate]
		}
	}
	return strings.ReplaceAll(strings.ToUpper(word[:min(len(word), adapter.Compared)]), "U", "T")
}

// String returns what [ParseAdapters] reads.
func (a Adapters) String() string {
	for _, kit := range kits {
		if a == kit.Adapters {
			return kit.name
		}
	}
	return strings.TrimSuffix(a[0]+","+a[1], ",")
}

// describe is String for people.
func (a Adapters) describe() string {
	for _, kit := range kits {
		if a != kit.Adapters && a == kit.exchanged() {
			return kit.name + " (of second mates)"
		}
	}
	return a.String()
}

// exchanged returns them as they are when the second mates come first, or alone.
func (a Adapters) exchanged() Adapters { return Adapters{a[1], a[0]} }

func (a Adapters) sequences() [2]adapter.Sequence {
	return [2]adapter.Sequence{adapter.New(a[0]), adapter.New(a[1])}
}

// named says that both are bases.
func (a *Adapters) named() bool {
	return min(len(a[0]), len(a[1])) >= adapter.Shortest && strings.Trim(a[0], "ACGT") == "" && strings.Trim(a[1], "ACGT") == ""
}

// adapters returns a library's, with the mode's default in place of none.
func (o *Options) adapters(l *Library) Adapters {
	switch {
	case l.Adapters != Adapters{}:
		return l.Adapters
	case o.Mode == Local && o.Bowtie2 == nil || o.Ancient:
		return AutoAdapters
	}
	return NoAdapters
}

// A clipper finds the bases at the ends of one library's reads that are no part of their fragments.
type clipper struct {
	on, tails bool
	adapters  [2]adapter.Sequence
	// least is how much of the adapter a single read must show at its end.
	least int
	// trimmed is Options.Trimmed.
	trimmed int
}

func (o *Options) clipperFor(l *Library) clipper {
	// Where clips are forbidden, a few bases of adapter would cost a read its place. Elsewhere they are clipped anyway, or harmless.
	const leastUnclipped, leastClipped = 3, 8
	adapters := o.adapters(l)
	c := clipper{on: adapters != NoAdapters, tails: !o.exhaustive(), least: leastUnclipped, trimmed: o.Trimmed}
	switch {
	case !adapters.named():
		adapters, c.least = kits[0].Adapters, adapter.Certain
	case o.Mode == Local:
		c.least = leastClipped
	}
	c.adapters = adapters.sequences()
	return c
}

// clip notes in the results of a single read or pair how many bases to leave out. first and last are the queries of its reads.
func (c *clipper) clip(template []seqio.Read, first, last *dna.Query, results []Result) {
	starts := [2]int{first.Len(), last.Len()}
	switch {
	case !c.on || max(first.Len(), last.Len()) >= LongRead:
		return
	case len(template) == 2:
		starts = adapter.Starts(&c.adapters, first, last, c.trimmed)
	default:
		starts[0] = c.adapters[0].Start(first, c.least)
	}
	for i := range template {
		r := &results[i]
		if c.trimmed > 0 && c.adapters[i].StartsBefore([2]*dna.Query{first, last}[i], c.trimmed) {
			starts[i] = 0
		}
		r.Adapter = len(template[i].Seq) - starts[i]
		if r.Adapter == 0 && c.tails {
			r.PolyG = adapter.TailOfG(template[i].Seq)
		}
	}
}

// searched returns a read's bases before any adapter or tail of G.
func (r *Result) searched(read *seqio.Read) []byte { return read.Seq[:len(read.Seq)-r.Adapter-r.PolyG] }

// genuineG returns how many bases of a read's tail of G the reference has too, beside its primary.
func (a *Aligner) genuineG(read *seqio.Read, result *Result) (bases int) {
	const longestGap, least = 8, 5
	if result.PolyG == 0 || len(result.Alignments) == 0 {
		return 0
	}
	primary := &result.Alignments[0]
	contig := a.writer.firstContig + primary.Contig
	reverse, clip := primary.Flags&hts.Reverse != 0, primary.Cigar[len(primary.Cigar)-1].Len()
	start, end := primary.End, min(primary.End+clip, a.writer.text.Contigs[contig].Length)
	if reverse {
		clip = primary.Cigar[0].Len()
		start, end = max(primary.Start-clip, 0), primary.Start
	}
	if clip > result.PolyG+longestGap {
		return 0
	}
	a.letters, _ = a.index.Extract(a.letters[:0], contig, start, end) // the range lies in the contig
	if reverse {
		reverseComplement(a.letters)
	}
	s, score, best := &a.options.Scoring, 0, 0
	for i, letter := range a.letters {
		score -= s.Mismatch
		if letter == read.Seq[len(read.Seq)-clip+i] {
			score += s.Mismatch + s.Match
		}
		if score > best || i == clip-1 && score+s.Clip >= best {
			best, bases = score, i+1-(clip-result.PolyG)
		}
	}
	if bases < least {
		return 0
	}
	return bases
}

func reverseComplement(letters []byte) {
	slices.Reverse(letters)
	for i, letter := range letters {
		letters[i] = dna.Complement(letter)
	}
}
