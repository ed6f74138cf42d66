package compare_test

import (
	"fmt"
	"reflect"
	"runtime"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/compare"
)

// allocated returns how many bytes a comparison allocates.
func allocated(t *testing.T, a, b pipe.Buffer, options compare.Options) uint64 {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	run(t, a, b, options)
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

// distinct returns a layout of rectangles that all have different sizes.
func distinct(count, x int64) pipe.Buffer {
	records := file()
	for i := range count {
		records = append(records, box(x, i, i*7919%count+1, 3))
	}
	return records
}

func TestChangesBeyondMemoryAreTheSameAndInOrder(t *testing.T) {
	cases := [][2]pipe.Buffer{{distinct(3000, 0), distinct(2900, 1)}} // in more runs than are merged at once
	for seed := range 6 {
		cases = append(cases, [2]pipe.Buffer{testkit.Random(seed), disguise(testkit.Rand(seed), testkit.Random(seed+6))})
	}
	for i, c := range cases {
		changes := func(memory int64) (*compare.Summary, map[string]int, []string) {
			counts := map[string]int{}
			var layers []string
			report := run(t, c[0], c[1], compare.Options{Flat: i%2 == 1, Summarize: true, Memory: memory, Changes: func(c compare.Change) error {
				counts[fmt.Sprint(c)]++
				layers = append(layers, c.Cell+c.Layer)
				return nil
			}})
			return report.Summary, counts, layers
		}
		wantSummary, wantCounts, wantLayers := changes(0)
		summary, counts, layers := changes(200 << 10)
		if !reflect.DeepEqual(summary, wantSummary) || !reflect.DeepEqual(counts, wantCounts) || !reflect.DeepEqual(layers, wantLayers) {
			t.Errorf("case %d: %d changes and %+v, want %d and %+v", i, len(layers), summary, len(wantLayers), wantSummary)
		}
	}
}

func TestChangesBeyondMemoryTakeNoPassEach(t *testing.T) {
	options := compare.Options{Summarize: true, Memory: 2 << 20}
	few := allocated(t, distinct(1500, 0), distinct(1500, 1), options)
	many := allocated(t, distinct(15_000, 0), distinct(15_000, 1), options)
	if many > 15*few {
		t.Errorf("%d bytes, and %d for ten times the shapes", few, many)
	}
}
