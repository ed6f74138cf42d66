package shard_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/join"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
	"github.com/oasispipe/oasispipe/pkg/shard"
)

// cut returns the parts that Split makes, and checks that Run makes the same.
func cut(t *testing.T, in pipe.Buffer, count int64) []pipe.Buffer {
	t.Helper()
	parts := make([]pipe.Buffer, count)
	err := shard.Split(in.Source(), shard.SplitOptions{Count: count}, func(index int64, write func(layout.Sink) error) error {
		return write(&parts[index-1])
	})
	if err != nil {
		t.Fatal(err)
	}
	for i, part := range parts {
		var alone pipe.Buffer
		if err := shard.Run(&alone, in.Source(), shard.Options{Index: int64(i + 1), Count: count}); err != nil {
			t.Fatal(err)
		}
		if !reflect.DeepEqual(alone, part) {
			t.Fatalf("Run and Split differ in shard %d/%d", i+1, count)
		}
	}
	return parts
}

func joined(t *testing.T, parts []pipe.Buffer) (out pipe.Buffer) {
	t.Helper()
	var inputs []join.Input
	for i, part := range parts {
		inputs = append(inputs, join.Input{Name: fmt.Sprint(i), Source: part.Source()})
	}
	if _, err := join.Run(&out, inputs, join.Options{}); err != nil {
		t.Fatal(err)
	}
	return out
}

// The files are a layout and its five shards, as release 09c6d90 cut them.
func TestStoredShardsJoinWithEachOtherAndWithNewOnes(t *testing.T) {
	load := func(name string) pipe.Buffer {
		file, err := layoutfile.Open(t.Context(), filepath.Join("testdata", name), layoutfile.ReadOptions{})
		if err != nil {
			t.Fatal(err)
		}
		records := testkit.Read(t, file)
		if err := file.Close(); err != nil {
			t.Fatal(err)
		}
		return records
	}
	whole := load("whole.ops")
	var stored []pipe.Buffer
	for i := range 5 {
		stored = append(stored, load(fmt.Sprintf("shard%d.ops", i+1)))
	}
	testkit.Same(t, whole, joined(t, stored))
	for i, part := range cut(t, whole, 5) {
		mixed := slices.Clone(stored)
		mixed[i] = part
		testkit.Same(t, whole, joined(t, mixed))
	}
}

func TestSplitRefusesWrongOptionsAndStopsAtAnError(t *testing.T) {
	full := errors.New("disk full")
	calls := 0
	fail := func(int64, func(layout.Sink) error) error {
		calls++
		return full
	}
	in := testkit.Random(1)
	for _, count := range []int64{-1, shard.MaxSplit + 1} {
		if err := shard.Split(in.Source(), shard.SplitOptions{Count: count}, fail); err == nil || calls > 0 {
			t.Errorf("%d shards: %v", count, err)
		}
	}
	if err := shard.Split(in.Source(), shard.SplitOptions{}, nil); err == nil {
		t.Error("no function, and no error")
	}
	if err := shard.Split(in.Source(), shard.SplitOptions{Count: 3}, fail); !errors.Is(err, full) || calls != 1 {
		t.Errorf("%v after %d calls", err, calls)
	}
}

func TestShardsJoinToTheLayout(t *testing.T) {
	for seed := range 40 {
		in := testkit.Random(seed)
		for i, record := range in {
			// Some cells become patterns; of those, some stay unplaced.
			if cell, ok := record.(*layout.Cell); ok && (seed+i)%3 == 0 {
				in[i] = &layout.Cell{Name: cell.Name, Pattern: true}
			}
		}
		in = append(in, &layout.Cell{Name: "empty", Props: []layout.Property{{Name: "p"}}})
		counts := []int64{2, 3, 7, 30}
		testkit.Same(t, in, joined(t, cut(t, in, counts[seed%len(counts)])))
	}
}

func TestShardsAreBalancedCompactAndKeepSmallCellsWhole(t *testing.T) {
	const count, small, large = 6, 50, 60000
	random := testkit.Rand(1)
	scatter := func(n int) (points []geom.Point) {
		for range n {
			points = append(points, geom.Pt(random.Int64N(1e6), random.Int64N(1e6)))
		}
		return points
	}
	in := pipe.Buffer{&layout.Header{Unit: 1000}}
	for i := range 400 {
		in = append(in, &layout.Cell{Name: fmt.Sprint(i)}, &layout.Element{Shape: layout.Shape{Kind: layout.Rect}, At: scatter(small)})
	}
	list := &layout.Repetition{Offsets: append([]geom.Point{{}}, scatter(large-1)...)}
	in = append(in, &layout.Cell{Name: "large"}, &layout.Element{Shape: layout.Shape{Kind: layout.Circle}, At: []geom.Point{{}}, Rep: list})
	var covered int64
	for i, part := range cut(t, in, count) {
		var copies int64
		box := geom.EmptyBox()
		for _, record := range part {
			e, ok := record.(*layout.Element)
			if !ok {
				continue
			}
			copies += e.Count()
			if e.Kind == layout.Circle {
				box = box.Union(e.Extent())
			} else if e.Count() != small {
				t.Errorf("shard %d has %d copies of a small cell", i+1, e.Count())
			}
		}
		if even := int64(400*small+large) / count; copies < even*95/100 || copies > even*105/100 {
			t.Errorf("shard %d has %d copies, not about %d", i+1, copies, even)
		}
		if !box.Empty() {
			covered += box.Size().X * box.Size().Y
		}
	}
	if covered > 1e12 {
		t.Errorf("the regions overlap: they cover %d", covered)
	}
}

func TestHugeArrayStaysFolded(t *testing.T) {
	array := &layout.Repetition{N: 1e6, M: 1e6, A: geom.Pt(2, 0), B: geom.Pt(0, 2)}
	in := pipe.Buffer{&layout.Header{Unit: 1}, &layout.Cell{Name: "A"}, &layout.Element{Shape: layout.Shape{Kind: layout.Rect}, At: []geom.Point{{}}, Rep: array}}
	var copies int64
	for _, part := range cut(t, in, 3) {
		for _, record := range part {
			if e, ok := record.(*layout.Element); ok {
				copies += e.Count()
			}
		}
	}
	if copies != 1e12 {
		t.Errorf("%d copies", copies)
	}
}
