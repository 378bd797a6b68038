package build

import (
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/fmalign/fmalign/internal/genome"
	"github.com/fmalign/fmalign/internal/testgenome"
	"github.com/fmalign/fmalign/seqio"
)

// A tap counts the files that a build opens, and the bytes that it reads from them.
type tap struct{ opened, read atomic.Int64 }

func (p *tap) Write(b []byte) (int, error) {
	p.read.Add(int64(len(b)))
	return len(b), nil
}

func (p *tap) member(name, fasta string) Member {
	return Member{Name: name, Open: func() (seqio.Source, error) {
		p.opened.Add(1)
		return seqio.Source{Name: "genome.fa", Reader: io.TeeReader(strings.NewReader(fasta), p)}, nil
	}}
}

// refused reads members within the tight limit, and fails unless that is refused at a genome whose name starts so.
func refused(t *testing.T, threads int, name string, members ...Member) *collector {
	t.Helper()
	options := defaults()
	options.Threads, options.Memory = threads, tight
	c := newCollector(options, new(genome.Layout))
	t.Cleanup(c.kmers.memory.Free)
	if err := c.collect(t.Context(), members); err == nil || !strings.Contains(err.Error(), `of memory by genome "`+name) {
		t.Fatalf("got %v, want a refusal of %s", err, name)
	}
	return c
}

// tight leaves 8 MiB for the data of one thread.
const tight = programBytes + threadBytes + 8<<20

func TestALargeContigIsRefusedBeforeItIsRead(t *testing.T) {
	for what, c := range map[string]struct {
		member, unit, want string
		mostRead           int64
	}{
		"bases":     {"large", "ACGTT", "large", 12 << 20},
		"record":    {"", "ACGTT", "chr", 12 << 20},
		"runs":      {"large", "ACNGR", "large", 4 << 20},
		"spellings": {"large", "ACUGT", "large", 4 << 20},
	} {
		var p tap
		refused(t, 1, c.want, p.member("small", ">x\nACGT\n"), p.member(c.member, ">chr\n"+strings.Repeat(c.unit, 4<<20)))
		if read := p.read.Load(); read > c.mostRead {
			t.Errorf("%s: %d bytes were read", what, read)
		}
	}
}

func TestTheCoreIsRefusedBeforeItGrows(t *testing.T) {
	var p tap
	c := refused(t, 1, "new", p.member("new", testgenome.FASTA(testgenome.Random(rand.New(rand.NewPCG(1, 3)), 3<<20))))
	if c.bases == 0 || c.core.length > 0 {
		t.Errorf("%d bases were loaded, and the core has %d", c.bases, c.core.length)
	}
}

func TestRunsAreRefusedBeforeTheyAreCopied(t *testing.T) {
	var p tap
	c := refused(t, 1, "runs", p.member("runs", testgenome.FASTA(strings.Repeat("AN", 40_000))))
	if c.bases == 0 || len(c.layout.Runs) > 0 {
		t.Errorf("%d bases were loaded, and %d runs copied", c.bases, len(c.layout.Runs))
	}
}

func TestThreadsThatDoNotFitOpenOneFile(t *testing.T) {
	var p tap
	var members []Member
	for i := range 64 {
		members = append(members, p.member(fmt.Sprint("g", i), ">x\nACGT\n"))
	}
	c := refused(t, 64, "g0", members...)
	if c.budget.loaders() != 1 || p.opened.Load() != 1 {
		t.Errorf("%d files were opened", p.opened.Load())
	}
}

func TestALoaderKeepsItsBatchesWithinTheirBytes(t *testing.T) {
	const batchBytes = 50_000
	var p tap
	var fasta strings.Builder
	for i := range 200 {
		fmt.Fprintf(&fasta, ">r%d\n%s\n", i, strings.Repeat("ACGT", 1+i*25))
	}
	loader := startLoading(t.Context(), defaults(), p.member("", fasta.String()), 0, batchBytes)
	for batch := range loader.batches {
		bytes := 0
		for _, contig := range batch {
			bytes += contig.bytes
		}
		if bytes > batchBytes {
			t.Fatalf("a batch has %d bytes", bytes)
		}
	}
	if err := loader.task.Wait(); err != nil {
		t.Fatal(err)
	}
}

// Under the tight limit every long contig waits for its turn. A long run of N takes no room.
func TestALimitDoesNotChangeACollection(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 3))
	root := testgenome.Random(rng, 1<<20)
	var p tap
	members := []Member{
		p.member("a", testgenome.FASTA("ACGT", root, "GG"+strings.Repeat("N", 10<<20))),
		p.member("", testgenome.FASTA(testgenome.Mutate(rng, root, 100, 5), root[:99])),
	}
	var digests []string
	for _, limit := range []int64{0, tight + 8<<20} {
		options := defaults()
		options.Memory = limit
		g, err := Collect(t.Context(), options, members)
		if err != nil {
			t.Fatal(err)
		}
		digests = append(digests, fmt.Sprint(g.Contigs, g.Members, g.PhraseWords, g.Text))
		g.Memory.Free()
	}
	if digests[0] != digests[1] {
		t.Error("the collections differ")
	}
}
