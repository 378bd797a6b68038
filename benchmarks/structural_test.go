package main

import (
	"maps"
	"testing"
)

func TestStructuralCallsAreMatchedByKindPlaceAndLength(t *testing.T) {
	truth := []structuralVariant{{"DEL", 1000, 100}, {"DUP", 10_000, 3000}, {"INV", 20_000, 500}, {"INS", 30_000, 100}, {"DEL", 40_000, 100}}
	calls := []structuralVariant{{"DEL", 1400, 80}, {"INS", 12_900, 3000}, {"DEL", 20_000, 500}, {"INS", 30_000, 60}, {"DEL", 40_600, 100}}
	got := scoreStructuralCalls(truth, calls)
	if !maps.Equal(got.found, map[string]int{"DEL": 1, "DUP": 1}) || !maps.Equal(got.spurious, map[string]int{"DEL": 2, "INS": 1}) {
		t.Errorf("the score is %+v", got)
	}
}
