package align_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fmalign/fmalign/align"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

// repeatFamilies returns a contig of repeats of several ages and sizes, between unique stretches.
func repeatFamilies(rng *rand.Rand) string {
	var copies []string
	for _, family := range []struct{ copies, length, perThousand int }{{2, 12_000, 3}, {5, 5000, 6}, {20, 1200, 15}, {120, 300, 60}} {
		unit := testgenome.Random(rng, family.length)
		for range family.copies {
			copies = append(copies, testgenome.Mutate(rng, unit, family.length*family.perThousand/1000, 0)+testgenome.Random(rng, 150))
		}
	}
	rng.Shuffle(len(copies), func(i, j int) { copies[i], copies[j] = copies[j], copies[i] })
	return strings.Join(copies, "")
}

// sequenced gives a read base qualities of 10 to 39, and the errors that they predict.
func sequenced(rng *rand.Rand, read *seqio.Read) {
	for i, base := range read.Seq {
		quality := 10 + rng.IntN(30)
		read.Qual = append(read.Qual, byte('!'+quality))
		if rng.Float64() < math.Pow(10, -float64(quality)/10) {
			read.Seq[i] = testgenome.Mutate(rng, string(base), 1, 0)[0]
		}
	}
}

// satelliteArray returns a higher-order repeat of six monomers.
// It grows as centromeres do, by tandem copies of runs of units, so that variants come in families.
func satelliteArray(rng *rand.Rand, units int) string {
	monomer, unit := testgenome.Random(rng, 171), ""
	for range 6 {
		unit += testgenome.Mutate(rng, monomer, 25, 0)
	}
	array := []string{unit}
	for len(array) < units {
		first := rng.IntN(len(array))
		run := slices.Clone(array[first:min(first+1+rng.IntN(8), len(array))])
		for i := range run {
			run[i] = testgenome.Mutate(rng, run[i], rng.IntN(4), 0)
		}
		array = slices.Insert(array, first, run...)
	}
	return strings.Join(array, "")
}

// sequencedWell gives a read the three qualities of a patterned flow cell, their errors, and a true variant in every thousand bases.
func sequencedWell(rng *rand.Rand, read *seqio.Read) {
	for i, base := range read.Seq {
		quality := []int{37, 25, 11}[max(rng.IntN(40)-37, 0)]
		read.Qual = append(read.Qual, byte('!'+quality))
		if rng.Float64() < math.Pow(10, -float64(quality)/10)+0.001 {
			read.Seq[i] = testgenome.Mutate(rng, string(base), 1, 0)[0]
		}
	}
}

func TestMapQIsCalibrated(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 11))
	calibrate(t, rng, repeatFamilies(rng), 60, 15_000, sequenced)
}

func TestMapQIsCalibratedInSatellites(t *testing.T) {
	rng := rand.New(rand.NewPCG(12, 12))
	calibrate(t, rng, satelliteArray(rng, 1500)+testgenome.Random(rng, 20_000)+satelliteArray(rng, 200), 150, 10_000, sequencedWell)
}

func calibrate(t *testing.T, rng *rand.Rand, contig string, length, fragments int, sequence func(*rand.Rand, *seqio.Read)) {
	t.Helper()
	f := newFixture(t, index.BuildOptions{}, contig)
	var mates []string
	var origins []int
	for range fragments {
		start := rng.IntN(len(contig) - 500)
		end := start + max(int(250+25*rng.NormFloat64()), length)
		mates, origins = append(mates, contig[start:][:length], reverse(contig[end-length:end])), append(origins, start, end-length)
	}
	options := with(func(o *align.Options) { o.Insert = align.InsertModel{Mean: 250, SD: 25, Max: 400, Min: 100} })
	for _, layout := range []struct {
		name  string
		reads []seqio.Read
	}{{"single", singles(mates...)}, {"paired", pairs(mates...)}} {
		for i := range layout.reads {
			sequence(rng, &layout.reads[i])
		}
		var all, wrong [61]float64
		for i, result := range f.align(options, layout.reads) {
			for _, a := range result.Alignments[:min(len(result.Alignments), 1)] {
				all[a.MapQ]++
				if a.Start < origins[i]-length || a.Start > origins[i]+length {
					wrong[a.MapQ]++
				}
			}
		}
		checkBands(t, layout.name, all[:], wrong[:])
	}
}

// checkBands holds the wrong reads of each band of MAPQ to what their qualities promise, within a factor and the noise.
func checkBands(t *testing.T, name string, all, wrong []float64) {
	t.Helper()
	if wrong[0] < 0.4*all[0] || all[1]+all[2]+all[3] > 0 {
		t.Errorf("%s reads: MAPQ 0 to 3 have %v, of which %v are wrong", name, all[:4], wrong[:4])
	}
	for _, band := range [][2]int{{4, 19}, {20, 29}, {30, 49}, {50, 60}} {
		var reads, got, promised float64
		for q := band[0]; q <= band[1]; q++ {
			reads, got, promised = reads+all[q], got+wrong[q], promised+all[q]*math.Pow(10, -float64(q)/10)
		}
		t.Logf("%s reads, MAPQ %v: %.0f wrong of %.0f, promised %.1f", name, band, got, reads, promised)
		if noise := 2 + 2*math.Sqrt(promised); reads < 20 || got > 2*promised+noise || got < promised/8-noise {
			t.Errorf("%s reads, MAPQ %v: %.0f of %.0f are wrong, where %.1f should be", name, band, got, reads, promised)
		}
	}
}
