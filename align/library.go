package align

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fmalign/fmalign/align/internal/judge"
	"github.com/fmalign/fmalign/internal/dna"
	"github.com/fmalign/fmalign/seqio"
)

// A Library is all that is known of how the reads of a lane or read group were made and written.
// A [Learner] finds it from the reads, and [Aligner.AlignFrom] takes it.
type Library struct {
	Insert      InsertModel
	Orientation Orientation
	Strands     Strands
	Adapters    Adapters
	// Phred64, Solexa and Interleaved describe the file of reads, as in [seqio.Options].
	Phred64, Solexa, Interleaved bool
	// Given holds the traits that are not to be learned. The adapters are learned if they are AutoAdapters.
	Given Trait
}

// A Trait is a part of a [Library], or a set of them.
type Trait uint8

// The traits.
const (
	InsertTrait Trait = 1 << iota
	OrientationTrait
	StrandsTrait
	EncodingTrait
)

// Strands says which strands of a bisulfite library its first mates, and its single reads, come from.
type Strands uint8

const (
	// NoStrands is for a library that is not converted.
	NoStrands Strands = iota
	// Directional reads are the converted strands themselves, and so lack C.
	Directional
	// PBAT reads are the copies of those, and so lack G.
	PBAT
	// NonDirectional reads are of both kinds.
	NonDirectional
)

var (
	orientationWords = [...]string{FR: "fr", RF: "rf", FF: "ff"}
	strandsWords     = [...]string{NoStrands: "unconverted", Directional: "directional", PBAT: "pbat", NonDirectional: "non-directional"}
	// conversionsOf has those that a first mate may show, as it was sequenced.
	conversionsOf = [...][]dna.Conversion{
		NoStrands: {dna.Unconverted}, Directional: {dna.CToT}, PBAT: {dna.GToA}, NonDirectional: {dna.CToT, dna.GToA},
	}
)

// Set gives the traits that a text names, with colons between them: an insert model as [ParseInsertModel] reads it; fr, rf or ff;
// directional, pbat, non-directional or unconverted; phred33, phred64 or solexa; interleaved; and
// "adapter=" with what [ParseAdapters] reads. A model alone fixes the orientation as it is.
func (l *Library) Set(text string) (err error) {
	for word := range strings.SplitSeq(strings.ToLower(strings.TrimSpace(text)), ":") {
		orientation, strands := slices.Index(orientationWords[:], word), slices.Index(strandsWords[:], word)
		switch {
		case orientation >= 0:
			l.Orientation, l.Given = Orientation(orientation), l.Given|OrientationTrait
		case strands >= 0:
			l.Strands, l.Given = Strands(strands), l.Given|StrandsTrait
		case word == "phred33" || word == "phred64" || word == "solexa":
			l.Phred64, l.Solexa, l.Given = word != "phred33", word == "solexa", l.Given|EncodingTrait
		case word == "interleaved":
			l.Interleaved = true
		case strings.HasPrefix(word, "adapter="):
			l.Adapters, err = ParseAdapters(word[len("adapter="):])
		default:
			l.Insert, err = ParseInsertModel(word)
			l.Given |= InsertTrait | OrientationTrait
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// String returns what Set reads. For an ordinary library that is its insert model alone.
func (l Library) String() string {
	words := []string{l.Insert.String()}
	if l.Orientation != FR {
		words = append(words, orientationWords[l.Orientation])
	}
	if l.Strands != NoStrands {
		words = append(words, strandsWords[l.Strands])
	}
	if l.Adapters != (Adapters{}) {
		words = append(words, "adapter="+l.Adapters.String())
	}
	if l.Solexa {
		words = append(words, "solexa")
	} else if l.Phred64 {
		words = append(words, "phred64")
	}
	if l.Interleaved {
		words = append(words, "interleaved")
	}
	return strings.Join(words, ":")
}

// ForReader returns a reader's options with what is given of the file. The reader finds out the rest.
func (l *Library) ForReader(options seqio.Options, files int) seqio.Options {
	options.Phred64, options.Solexa = l.Phred64, l.Solexa
	options.Phred33 = !l.Phred64 && l.Given&EncodingTrait != 0
	options.Interleaved = files == 1 && (options.Interleaved || l.Interleaved)
	return options
}

func (l *Library) validate(converted bool) error {
	switch {
	case l.Orientation < FR || l.Orientation > FF || l.Strands > NonDirectional:
		return errors.New("the library has an unknown orientation, or unknown strands")
	case l.Adapters[1] != "" && !l.Adapters.named():
		return fmt.Errorf("the library's adapters, %s, are not bases", l.Adapters)
	case !converted && l.Strands != NoStrands:
		return fmt.Errorf("a %s library needs a bisulfite index: make one with \"fmalign index --bisulfite\"", strandsWords[l.Strands])
	case converted && l.Strands == NoStrands && l.Given&StrandsTrait != 0:
		return errors.New("unconverted reads need a plain index, not a bisulfite one")
	}
	return l.Insert.validate()
}

// conversions returns those under which a first mate is sought.
func (l *Library) conversions(converted bool) []dna.Conversion {
	if converted {
		return conversionsOf[min(max(l.Strands, Directional), NonDirectional)]
	}
	return conversionsOf[NoStrands]
}

// library returns that of the reads for which no other is named.
func (o *Options) library() Library {
	l := Library{Insert: o.Insert, Orientation: o.Orientation, Adapters: o.Adapters}
	if o.NonDirectional {
		l.Strands = NonDirectional
	}
	return l
}

// pairRule returns the rule by which a library's pairs are judged, with its peaks appended to some. The exhaustive modes use no model.
func (o *Options) pairRule(l *Library, peaks []judge.Peak) judge.Rule {
	rule := judge.Rule{Orientation: judge.Orientation(l.Orientation), Min: 1, Max: defaultMaxInsert}
	if model := &l.Insert; model.Max > 0 && !o.exhaustive() && o.Bowtie2 == nil {
		peaks = append(peaks, model.listedPeaks()...)
		rule.Min, rule.Max, rule.Peaks = max(model.Min, 1), model.Max, peaks
		if len(rule.Peaks) == 0 {
			rule.Peaks = append(rule.Peaks, judge.Peak{Mean: model.Mean, SD: max(model.SD, leastSD)})
		}
	}
	if o.Bowtie2 != nil {
		rule.Min = max(o.Bowtie2.MinInsert, 1)
	}
	if o.MaxInsert > 0 {
		rule.Max, rule.Open = o.MaxInsert, true
	}
	return rule
}
