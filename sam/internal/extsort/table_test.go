package extsort

import (
	"path/filepath"
	"testing"
)

func TestTableKeepsMoreThanItsMemory(t *testing.T) {
	const numbers = 50_000
	table := NewTable(0, t.TempDir())
	for round := range uint64(2) {
		for i := 0; i < numbers; i += 2 {
			table.Set(i+int(round), uint64(i))
		}
		for i := 0; i < numbers; i += 2 {
			if set, unset := table.At(i+int(round)), table.At(i+1-int(round)); set != uint64(i) || unset != 0 {
				t.Fatalf("at %d: got %d and %d", i, set, unset)
			}
		}
		if err := table.Reset(); err != nil {
			t.Fatal(err)
		}
	}
}

func TestTableReportsAFaultOfItsFile(t *testing.T) {
	table := NewTable(0, filepath.Join(t.TempDir(), "missing"))
	table.Set(1<<20, 1)
	if table.At(1<<20) != 0 || table.Reset() == nil {
		t.Error("the fault went unnoticed")
	}
}
