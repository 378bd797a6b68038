package sam

import "github.com/fmalign/fmalign/sam/internal/markdup"

const (
	pageSize = 1 << 20
	// pageSlack is the room that a page must have to take more. It holds a
	// compressed block or any usual record; a longer record moves its page.
	pageSlack = 1 << 16
	// keptPages bounds what a Chunk holds on to after a batch with very many hits.
	keptPages = 16
)

// A Chunk holds the output for one batch of reads on its way from an
// [Encoder] to the [Writer]. The zero value is ready, and it can be used again.
type Chunk struct {
	// The bytes lie in pages, so that millions of records grow without being copied.
	pages [][]byte
	// records divides the pages, when they are to be sorted.
	records []sortable
	// These are only for marking duplicates. The ends refer to umis.
	ends      []markdup.End
	umis      []byte
	libraries []Duplication
	reads     int
}

type sortable struct {
	key  uint64
	size int
}

func (c *Chunk) reset() {
	if len(c.pages) > keptPages {
		c.pages, c.records = append([][]byte(nil), c.pages[:keptPages]...), nil
	}
	c.pages, c.records, c.ends = c.pages[:0], c.records[:0], c.ends[:0]
	c.umis, c.libraries = c.umis[:0], c.libraries[:0]
}

// page returns the page to append to.
func (c *Chunk) page() *[]byte {
	if n := len(c.pages); n > 0 && len(c.pages[n-1]) <= pageSize-pageSlack {
		return &c.pages[n-1]
	}
	return c.addPage()
}

func (c *Chunk) addPage() *[]byte {
	n := len(c.pages)
	if n < cap(c.pages) && c.pages[:n+1][n] != nil {
		c.pages = append(c.pages, c.pages[:n+1][n][:0])
	} else {
		c.pages = append(c.pages, make([]byte, 0, pageSize))
	}
	return &c.pages[n]
}
