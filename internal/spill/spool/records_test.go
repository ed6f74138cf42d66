package spool

import (
	"reflect"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func list(length int, step int64) *layout.Repetition {
	offsets := make([]geom.Point, length)
	for i := range offsets {
		offsets[i] = geom.Pt(int64(i)*step, int64(i%7))
	}
	return &layout.Repetition{Offsets: offsets}
}

func rectangle(width int, rep *layout.Repetition) *layout.Element {
	return &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(int64(width), 1)}, At: []geom.Point{{X: 5}}, Rep: rep}
}

// spooled returns a spool of records, and the offset of each and of the end.
func spooled(t *testing.T, budget int64, records pipe.Buffer) (*Records, []int64) {
	t.Helper()
	r := NewRecords(budget)
	t.Cleanup(func() { _ = r.Close() })
	offsets := []int64{0}
	for _, record := range records {
		if err := r.Write(record); err != nil {
			t.Fatal(err)
		}
		offsets = append(offsets, r.Size())
	}
	return r, offsets
}

func TestAnyRangeGivesItsRecordsBack(t *testing.T) {
	for seed := range 10 {
		random := testkit.Rand(seed)
		reps := []*layout.Repetition{nil, {N: 2, M: 3}, list(3, 1), list(leastShared, 1), list(leastShared, 1), list(leastShared, 2), list(30_000, 1)}
		var records pipe.Buffer
		for len(records) < 100 {
			rep := reps[random.IntN(len(reps))]
			for range random.IntN(4) {
				records = append(records, rectangle(len(records), rep))
			}
			records = append(records, &layout.Separator{})
		}
		r, offsets := spooled(t, int64(seed%2)<<30, records)
		for range 10 {
			from := random.IntN(len(records))
			to := from + 1 + random.IntN(min(len(records)-from, 30))
			if got := testkit.Read(t, r.Range(offsets[from], offsets[to])); !reflect.DeepEqual(got, records[from:to]) {
				t.Fatalf("seed %d: records %d to %d come back otherwise", seed, from, to)
			}
		}
	}
}

func TestASharedListIsSpooledAndReadOnce(t *testing.T) {
	const elements = 200
	shared := list(5000, 300)
	var records pipe.Buffer
	for i := range elements {
		// From a pipe, each element has a copy of its own.
		own := &layout.Repetition{Offsets: slices.Clone(shared.Offsets)}
		records = append(records, rectangle(i, shared), rectangle(i, nil), rectangle(i, own))
	}
	r, offsets := spooled(t, 0, records)
	first := offsets[1]
	if r.Size() > 3*first {
		t.Errorf("one element takes %d bytes, and all take %d", first, r.Size())
	}
	if times := float64(r.UnsharedSize()) / float64(first); times < 2*elements-1 || times > 2*elements+1 {
		t.Errorf("without sharing, all would take %.1f times one", times)
	}
	for _, from := range []int{0, 50} {
		reps := map[*layout.Repetition]bool{}
		for _, record := range testkit.Read(t, r.Range(offsets[from], r.Size())) {
			if e, _ := record.(*layout.Element); e.Rep != nil {
				reps[e.Rep] = true
			}
		}
		if len(reps) != 1 {
			t.Errorf("from record %d on, the list is read %d times", from, len(reps))
		}
	}
}
