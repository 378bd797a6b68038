package sam

import (
	"bufio"
	"context"

	"github.com/fmalign/fmalign/sam/internal/bgzf"
)

// smallSort is how many bytes of records may be compressed tightly, at a cost that nobody waits for.
const smallSort = 32 << 20

func (w *Writer) addToSort(c *Chunk) error {
	records := c.records
	for _, page := range c.pages {
		w.held += int64(len(page))
		for ; len(page) > 0; page, records = page[records[0].size:], records[1:] {
			record := page[:records[0].size]
			if w.finder != nil {
				trailer := record[len(record)-trailerBytes:]
				le.PutUint64(trailer, le.Uint64(trailer)+w.reads)
			}
			if err := w.sorter.Add(records[0].key, record); err != nil {
				return err
			}
		}
	}
	for _, end := range c.ends {
		end.Read += w.reads
		if err := w.finder.Add(&end); err != nil {
			return err
		}
	}
	for library, counts := range c.libraries {
		w.libraries[library].Add(counts)
	}
	w.reads += uint64(c.reads)
	return nil
}

func (w *Writer) writeSortedSAM(ctx context.Context) error {
	buffered := bufio.NewWriterSize(&w.out, pageSize)
	err := w.drain(ctx, func(record []byte) error {
		_, err := buffered.Write(record)
		return err
	})
	if err != nil {
		return err
	}
	return buffered.Flush()
}

func (w *Writer) writeSortedBAM(ctx context.Context) error {
	level := bgzf.Fast
	if w.held <= smallSort {
		level = bgzf.Tight
	}
	stream := bgzf.NewWriter(&w.out, w.out.size, w.options.Threads, func() *bgzf.Compressor { return w.newCompressor(level) })
	defer stream.Wait()
	err := w.drain(ctx, func(record []byte) error {
		w.bins.Add(indexEntry(record))
		return stream.Append(record)
	})
	if err != nil {
		return err
	}
	w.blocks, err = stream.Finish()
	return err
}
