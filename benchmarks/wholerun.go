package main

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"

	"github.com/fmalign/fmalign/internal/testgenome"
)

const (
	runReadLength  = 150
	medianFragment = 350
	// fragmentSpread is the deviation of the length's logarithm. It has 2% of the pairs read into adapter.
	fragmentSpread = 0.4
	// A sample differs from the reference at these rates, and by satelliteRate more in satellites.
	snpRate, gapRate, satelliteRate = 0.001, 0.00015, 0.005
)

var (
	darkRead     = strings.Repeat("G", runReadLength)
	mateAdapters = [2]string{adapter, "AGATCGGAAGAGCGTCGTGTAGGGAAAGAGTGT" + darkRead}
)

// A mate is a read before sequencing errors, and the truth about it.
type mate struct {
	bases string
	// start is 1-based and counts the adapter, as the score counts clips.
	start int
	// reverse and foreign are 0 or 1, as in the name.
	reverse, foreign int
}

type pair struct {
	contig string
	mates  [2]mate
}

// A library holds the sources of a whole run's fragments.
type library struct{ human, satellite, microbe sampler }

// wholeRun has what a human run has besides well-behaved pairs; see [library.pair].
func wholeRun(pairs int) recipe {
	return func(s store, dir string) error {
		human, noHuman := newSampler(s, "hs133", 8)
		satellite, noSatellite := newSampler(s, "satellites", 9)
		microbe, noMicrobe := newSampler(s, "ecoli", 10)
		if err := errors.Join(noHuman, noSatellite, noMicrobe); err != nil {
			return err
		}
		rng := rand.New(rand.NewPCG(11, 7))
		drawn := make([]pair, pairs)
		for number := range drawn {
			drawn[number] = library{human, satellite, microbe}.pair(number)
		}
		for m, name := range []string{"1.fq", "2.fq"} {
			err := create(filepath.Join(dir, name), func(w *bufio.Writer) {
				for number, p := range drawn {
					bases, qualities := sequence(rng, p.mates[m].bases)
					_, _ = fmt.Fprintf(w, "@%s/%d\n%s\n+\n%s\n", p.name(number), m+1, bases, qualities)
				}
			})
			if err != nil {
				return err
			}
		}
		return shell(dir, "gzip -n 1.fq 2.fq")
	}
}

// pair deals out every 200 pairs: 12 from satellites, 2 foreign, an adapter dimer,
// one whose second mate is all G, and 184 ordinary ones.
func (l library) pair(number int) pair {
	switch slot := number % 200; {
	case slot < 12:
		return l.satellite.pair(snpRate + satelliteRate)
	case slot < 14:
		p := l.microbe.pair(snpRate)
		return foreignPair(p.mates[0].bases, p.mates[1].bases)
	case slot == 14:
		return foreignPair(mateAdapters[0][:runReadLength], mateAdapters[1][:runReadLength])
	case slot == 15:
		p := l.human.pair(snpRate)
		p.mates[1] = mate{bases: darkRead, foreign: 1}
		return p
	default:
		return l.human.pair(snpRate)
	}
}

func foreignPair(first, second string) pair {
	return pair{"rand", [2]mate{{bases: first, foreign: 1}, {bases: second, foreign: 1}}}
}

// pair reads a fragment from both ends, and on into adapter if it is short.
func (s sampler) pair(substitutions float64) pair {
	length := int(medianFragment * math.Exp(fragmentSpread*s.NormFloat64()))
	// The margin keeps the start of a reverse mate's adapter on the contig.
	c, start := s.locate(runReadLength + length)
	start += runReadLength
	fragment := diverge(s.Rand, string(c.bases[start:start+length]), substitutions, gapRate)
	strands := [2]mate{
		{bases: fragment, start: start + 1},
		{bases: testgenome.ReverseComplement(fragment), start: start + length - runReadLength + 1, reverse: 1},
	}
	first := s.IntN(2)
	mates := [2]mate{strands[first], strands[1-first]}
	for m := range mates {
		mates[m].bases = (mates[m].bases + mateAdapters[m])[:runReadLength]
	}
	return pair{c.name, mates}
}

// name is in dwgsim's form, without the counts of errors and variants.
func (p pair) name(number int) string {
	a, b := p.mates[0], p.mates[1]
	return fmt.Sprintf("%s_%d_%d_%d_%d_%d_%d_0:0:0_0:0:0_%d", p.contig, a.start, b.start, a.reverse, b.reverse, a.foreign, b.foreign, number)
}

// sequence gives a read a NovaSeq's three qualities, and the errors that they promise.
// Low ones grow commoner along the read, and gather in a few reads.
func sequence(rng *rand.Rand, read string) (bases, qualities []byte) {
	bases = []byte(read)
	noise := 0.025 * rng.ExpFloat64()
	for i, base := range bases {
		low := noise * (0.5 + float64(i)/runReadLength)
		quality := 37
		if luck := rng.Float64(); luck < low {
			quality = 11
		} else if luck < 2.5*low {
			quality = 25
		}
		if rng.Float64() < math.Pow(10, -float64(quality)/10) {
			bases[i] = testgenome.Mutate(rng, string(base), 1, 0)[0]
		}
		qualities = append(qualities, byte('!'+quality))
	}
	return bases, qualities
}
