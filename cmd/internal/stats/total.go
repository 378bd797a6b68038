package stats

import (
	"maps"
	"reflect"
)

// Total adds up the collectors of one run, which were all made alike. undone, unless nil, holds what they counted and the run took back.
func Total(run Run, collectors []*Collector, undone *Collector) *Stats {
	total := &Stats{Run: run}
	for _, c := range collectors {
		total.Counts.add(c.counts)
		total.add(c.allDetails())
	}
	if undone != nil {
		less := Stats{Counts: undone.counts, Details: undone.allDetails()}
		negate(reflect.ValueOf(&less).Elem())
		total.Counts.add(less.Counts)
		total.add(less.Details)
		maps.DeleteFunc(total.Adapters, func(_ string, reads uint64) bool { return reads == 0 })
	}
	if len(collectors) > 0 && collectors[0].detailed {
		total.Coverage.Reference = referenceDigest(collectors[0].contigs)
	}
	return total
}

func (c *Collector) allDetails() Details {
	details := c.details
	details.Cycles = [2]Cycles{c.cycles[0].total(), c.cycles[1].total()}
	return details
}

// negate makes every count such that adding it subtracts. The counts are the values of type uint64.
func negate(v reflect.Value) {
	switch v.Kind() {
	case reflect.Uint64:
		v.SetUint(-v.Uint())
	case reflect.Struct:
		for _, field := range v.Fields() {
			negate(field)
		}
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			negate(v.Index(i))
		}
	case reflect.Map:
		for key, count := range v.Seq2() {
			v.SetMapIndex(key, reflect.ValueOf(-count.Uint()))
		}
	}
}
