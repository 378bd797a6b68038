package mem

// A Pool hands out the many short lists of one batch from a few large blocks,
// so that a batch allocates nothing once the pool has grown to its needs.
type Pool[T any] struct {
	block []T
}

// Reset takes back everything that the pool has handed out.
func (p *Pool[T]) Reset() { p.block = p.block[:0] }

// A Mark is a moment in a pool's use.
type Mark struct {
	capacity, used int
}

// Mark notes the present moment.
func (p *Pool[T]) Mark() Mark { return Mark{cap(p.block), len(p.block)} }

// Release takes back what the pool has handed out since a mark.
func (p *Pool[T]) Release(m Mark) {
	if cap(p.block) != m.capacity { // all of this block came later
		m.used = 0
	}
	p.block = p.block[:m.used]
}

// Take returns n elements with stale values.
func (p *Pool[T]) Take(n int) []T {
	used := len(p.block)
	if used+n > cap(p.block) {
		// The old block lives on for as long as lists point into it.
		p.block, used = make([]T, 0, max(2*cap(p.block), 2*n, 256)), 0
	}
	p.block = p.block[:used+n]
	return p.block[used : used+n : used+n]
}

// Extend lengthens a list by one element, which has a stale value, and returns that.
func (p *Pool[T]) Extend(list *[]T) *T {
	n := len(*list)
	if n == cap(*list) {
		p.move(list)
	}
	*list = (*list)[:n+1]
	return &(*list)[n]
}

// Reserve makes room to append one element to a list.
func (p *Pool[T]) Reserve(list *[]T) {
	if len(*list) == cap(*list) {
		p.move(list)
	}
}

func (p *Pool[T]) move(list *[]T) {
	room := p.Take(max(2*len(*list), 2))
	*list = room[:copy(room, *list)]
}

// Copy returns a copy of a list.
func (p *Pool[T]) Copy(list []T) []T {
	room := p.Take(len(list))
	copy(room, list)
	return room
}
