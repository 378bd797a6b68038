package build

import "github.com/fmalign/fmalign/internal/genome"

const (
	// listGrowth is the most that a growing list takes for each of its bytes: the old and new lists are held together, and the collector lets the heap double.
	listGrowth = 5
	// itemBytes is the size of a phrase, a run or a spelling, at most.
	itemBytes = 16
	// loaderBatches is how many batches a loader can have: one being parsed, one waiting, and one being filled.
	loaderBatches = 3
)

// A footprint has the sizes from which a collection's memory follows.
type footprint struct {
	bases, coreBases, phrases int
	// tableBytes is the parser's hash table, and contigBytes the most that one contig took to load.
	tableBytes, contigBytes int
}

// collectionBytes returns what the largest of a build's three phases needs.
func (b *budget) collectionBytes(f footprint) int {
	const phraseBytes = 3 * itemBytes // in a list that grows, and is collected
	rows := paddedLength(f.coreBases)
	reading := b.always(3*rows) + f.tableBytes + phraseBytes*f.phrases + b.aheadBytes() + f.contigBytes
	indexing := b.least(rows) + phraseBytes*f.phrases
	listing := b.always(rows) + b.transformBytes(rows) + kmerTableBytes(rows) + 8*f.phrases + genome.FragmentBytes(f.phrases, f.bases)
	return max(reading, indexing, listing)
}

// aheadBytes is set aside for the contigs that are read before their turn.
func (b *budget) aheadBytes() int { return max(b.limit-programBytes-b.Threads*threadBytes, 0) / 4 }

func (b *budget) batchBytes() int { return b.aheadBytes() / (loaderBatches * b.Threads) }

// loaders returns how many members are read at once. If the threads alone do not fit, one is enough to name the genome in the refusal.
func (b *budget) loaders() int {
	if b.aheadBytes() == 0 {
		return 1
	}
	return b.Threads
}

// heldBytes returns what the packer of one contig takes.
func (p *packer) heldBytes() int {
	spellings := len(p.spellings)
	for _, contig := range p.layout.Contigs {
		spellings += len(contig.Spellings)
	}
	return listGrowth*(p.text.length/4+itemBytes*(len(p.layout.Runs)+spellings)) + recordBytes*(4+len(p.layout.Segments))
}

// keptBytes returns what stays of a contig in the layout and the lists of names, where its genome's name may be put before its own.
func (c *loadedContig) keptBytes(genomeName string) int {
	records := 2 + len(c.layout.Segments) + len(c.layout.Runs)
	return 4*(len(genomeName)+len(c.name)) + recordBytes*records + listGrowth*itemBytes*len(c.layout.Contigs[0].Spellings)
}
