package pfp

import (
	"container/heap"
	"context"
	"slices"
	"unsafe"

	"github.com/fmalign/fmalign/internal/mem"
	"github.com/fmalign/fmalign/internal/parallel"
	"github.com/fmalign/fmalign/internal/rindex"
)

const (
	// taskSuffixes is how many suffixes of the dictionary one goroutine takes at a time.
	taskSuffixes = 1 << 15
	// A phrase that holds a multiple of 2^landmarkShift, or starts with a separator, gives a landmark.
	landmarkShift = 10
)

// listRuns goes through the sorted suffixes of the dictionary.
func (s *sorted) listRuns(ctx context.Context) (*rindex.Transform, error) {
	last := s.rows - 1
	landmarks := make([]rindex.Landmark, 0, min(s.rows>>landmarkShift+2+s.separators(), len(s.followers)))
	t := &rindex.Transform{Landmarks: append(landmarks, rindex.Landmark{Position: last})}
	t.Append([]rindex.Run{rindex.NewRun(s.lastSymbol, 1, last, last)})
	listers := slices.Repeat([]lister{{sorted: s}}, 2*s.Threads)
	held := 5*len(s.dictionary) + 4*len(s.cells) + entryBytes*len(s.entries) + 12*len(s.followers)
	for done := 0; done < len(s.suffixes); done += len(listers) * taskSuffixes {
		s.Progress("listing runs", int64(done), int64(len(s.suffixes)))
		wave := s.suffixes[done:min(done+len(listers)*taskSuffixes, len(s.suffixes))]
		err := parallel.Ranges(ctx, s.Threads, len(wave), taskSuffixes, func(_, first, end int) { listers[first/taskSuffixes].list(wave[first:end]) })
		if err != nil {
			return nil, err
		}
		scratch := 0
		for _, l := range listers[:(len(wave)+taskSuffixes-1)/taskSuffixes] {
			for _, landmark := range l.landmarks {
				t.Landmarks = append(t.Landmarks, rindex.Landmark{Position: landmark.Position, Row: t.Rows + landmark.Row})
			}
			t.Append(slices.Clone(l.runs))
			scratch += 3*cap(l.runs) + 2*cap(l.landmarks)
		}
		runBytes := int(unsafe.Sizeof(rindex.Run{}))
		if err := s.Admit(16*cap(t.Landmarks) + max(held+runBytes*(t.Runs+scratch), rindex.RunBytes*t.Runs)); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// separators counts those that start a phrase, which are all but the last.
func (s *sorted) separators() (count int) {
	for i := range len(s.entries) - 1 {
		if e := &s.entries[i]; s.dictionary[e.start] == rindex.Separator {
			count += int(s.entries[i+1].list - e.list)
		}
	}
	return count
}

// A lister lists the runs of some suffixes of the dictionary. Its rows count from the first of them.
type lister struct {
	*sorted
	rows      int
	runs      []rindex.Run
	landmarks []rindex.Landmark
	numbers   []int32
	lists     rankHeap
	burst     mem.Prefetcher
}

func (l *lister) list(suffixes []int32) {
	l.rows, l.runs, l.landmarks, l.numbers = 0, l.runs[:0], l.landmarks[:0], l.numbers[:0]
	for _, at := range suffixes {
		l.numbers = append(l.numbers, l.cells[at>>cellShift])
	}
	l.burst.Each(len(suffixes), func(first, end int) {
		for i := first; i < end; i++ {
			l.burst.Add(unsafe.Pointer(&l.dictionary[suffixes[i]]), 0)
			l.burst.Add(unsafe.Pointer(&l.entries[l.numbers[i]]), 0)
			l.burst.Add(unsafe.Pointer(&l.entries[l.numbers[i]]), 64)
		}
	}, func(first, end int) {
		for i := first; i < end; i++ {
			number := l.numbers[i]
			for l.entries[number].end <= suffixes[i] {
				number++
			}
			l.listEnd(number, suffixes[i])
		}
	})
}

// listEnd lists the rows that start with the end of an entry, from some place in the dictionary on. An end that several entries share is listed for the first.
func (l *lister) listEnd(number, at int32) {
	e := &l.entries[number]
	length := e.end - at
	if length <= e.shared {
		return
	}
	// distance leads back from the last trigger.
	distance := int(e.ownEnd - at)
	if distance <= 0 {
		return
	}
	if at == e.start {
		l.listWhole(number, distance)
		return
	}
	first, last, end, alike := e, e, number+1, true
	for ; l.entries[end].shared >= length; end++ {
		other := &l.entries[end]
		alike = alike && other.shared > length
		if other.firstRank < first.firstRank {
			first = other
		}
		if other.lastRank > last.lastRank {
			last = other
		}
	}
	if alike {
		l.add(l.dictionary[at-1], int(l.entries[end].list-e.list), first.firstPosition-distance, last.lastPosition-distance)
		return
	}
	l.lists = l.lists[:0]
	for ; number < end; number++ {
		l.lists = append(l.lists, rankList{l.occurrencesOf(number), l.dictionary[l.entries[number].end-length-1]})
	}
	l.merge(distance)
}

func (l *lister) occurrencesOf(number int32) []int32 {
	return l.occurrences[l.entries[number].list:l.entries[number+1].list]
}

func (l *lister) add(symbol byte, rows, head, end int) {
	l.runs = rindex.AppendRun(l.runs, rindex.NewRun(symbol, rows, head, end))
	l.rows += rows
}

// listWhole lists the rows that start with a whole phrase, which is the end of no other.
func (l *lister) listWhole(number int32, distance int) {
	bounds := l.dictionary[l.entries[number].start] == rindex.Separator
	for _, rank := range l.occurrencesOf(number) {
		next := l.positionOf(rank)
		start := next - distance
		if bounds || (start-1)>>landmarkShift != (next-1)>>landmarkShift {
			l.landmarks = append(l.landmarks, rindex.Landmark{Position: start, Row: l.rows})
		}
		l.add(byte(l.followers[rank]&7), 1, start, start)
	}
}

// merge lists the rows of an end that has different symbols before it, in the order of their ranks.
func (l *lister) merge(distance int) {
	heap.Init(&l.lists)
	// head and end are the first and last rank of the run so far. Most lists only lengthen it, and so need no position.
	symbol, rows, head, end := l.lists[0].symbol, 0, l.lists[0].ranks[0], int32(0)
	for len(l.lists) > 0 {
		top := &l.lists[0]
		if top.symbol != symbol {
			l.add(symbol, rows, l.positionOf(head)-distance, l.positionOf(end)-distance)
			symbol, rows, head = top.symbol, 0, top.ranks[0]
		}
		count := len(top.ranks)
		for _, child := range l.lists[1:min(3, len(l.lists))] {
			if child.ranks[0] < top.ranks[count-1] {
				count, _ = slices.BinarySearch(top.ranks[:count], child.ranks[0])
			}
		}
		rows, end, top.ranks = rows+count, top.ranks[count-1], top.ranks[count:]
		if len(top.ranks) == 0 {
			heap.Pop(&l.lists)
		} else {
			heap.Fix(&l.lists, 0)
		}
	}
	l.add(symbol, rows, l.positionOf(head)-distance, l.positionOf(end)-distance)
}

// A rankList is the occurrences of an entry that are left, and the symbol before the end in question.
type rankList struct {
	ranks  []int32
	symbol byte
}

// A rankHeap has the list with the lowest rank on top.
type rankHeap []rankList

func (h *rankHeap) Len() int           { return len(*h) }
func (h *rankHeap) Less(i, j int) bool { return (*h)[i].ranks[0] < (*h)[j].ranks[0] }
func (h *rankHeap) Swap(i, j int)      { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *rankHeap) Push(any)           { panic("a merge gains no list") }

func (h *rankHeap) Pop() any {
	*h = (*h)[:len(*h)-1]
	return nil
}
