package extsort

import (
	"bytes"
	"context"
)

// A source gives items in order, and nil after the last. An item is valid until the next call.
type source interface {
	next() (item, error)
}

// A head is the next item of a source.
type head struct {
	key       uint64
	age       int // the source's place among the others, which breaks ties
	item      item
	byContent bool
}

func (h *head) before(other *head) bool {
	switch {
	case h.key != other.key:
		return h.key < other.key
	case h.byContent:
		return bytes.Compare(h.item.record(), other.item.record()) < 0
	}
	return h.age < other.age
}

// contextInterval is how many items pass between looks at the context.
const contextInterval = 1024

// merge emits the items of all sources in order; of equal keys, those of an earlier source first, unless byContent.
func merge(ctx context.Context, sources []source, byContent bool, emit func(item) error) error {
	heap, err := firstHeads(sources, byContent)
	if err != nil {
		return err
	}
	for n := 0; len(heap) > 0; n++ {
		if n%contextInterval == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		top := &heap[0]
		if err := emit(top.item); err != nil {
			return err
		}
		top.item, err = sources[top.age].next()
		if err != nil {
			return err
		}
		if top.item != nil {
			top.key = top.item.key()
		} else {
			*top, heap = heap[len(heap)-1], heap[:len(heap)-1]
		}
		siftDown(heap, 0)
	}
	return nil
}

// firstHeads returns a heap of the sources that are not empty.
func firstHeads(sources []source, byContent bool) ([]head, error) {
	var heap []head
	for age, source := range sources {
		it, err := source.next()
		if err != nil {
			return nil, err
		}
		if it != nil {
			heap = append(heap, head{it.key(), age, it, byContent})
		}
	}
	for i := len(heap)/2 - 1; i >= 0; i-- {
		siftDown(heap, i)
	}
	return heap, nil
}

func siftDown(heap []head, i int) {
	for child := 2*i + 1; child < len(heap); i, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].before(&heap[child]) {
			child++
		}
		if !heap[child].before(&heap[i]) {
			return
		}
		heap[i], heap[child] = heap[child], heap[i]
	}
}
