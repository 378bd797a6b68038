package mapping

import "github.com/fmalign/fmalign/seqio"

// An Excerpt is the part of the input that is aligned. It counts single reads and pairs, and is used up from lane to lane.
type Excerpt struct {
	// Skip are passed over, and then at most Most are taken.
	Skip, Most int
}

// take returns its share of the next reads.
func (e *Excerpt) take(reads []seqio.Read) []seqio.Read {
	start, end := 0, 0
	for template := range seqio.Templates(reads) {
		switch {
		case e.Skip > 0:
			e.Skip--
			start += len(template)
		case e.Most > 0:
			e.Most--
		default:
			return reads[start:end]
		}
		end += len(template)
	}
	return reads[start:end]
}
