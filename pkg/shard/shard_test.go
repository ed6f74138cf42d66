package shard_test

import (
	"fmt"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/join"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/shard"
)

func cut(t *testing.T, in pipe.Buffer, count int64) (parts []pipe.Buffer) {
	t.Helper()
	for index := range count {
		parts = append(parts, testkit.Apply(t, func(dst layout.Sink, src layout.Source) error {
			return shard.Run(dst, src, shard.Options{Index: index + 1, Count: count})
		}, in))
	}
	return parts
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
		var inputs []join.Input
		for i, part := range cut(t, in, []int64{2, 3, 7, 30}[seed%4]) {
			inputs = append(inputs, join.Input{Name: fmt.Sprint(i), Source: part.Source()})
		}
		var out pipe.Buffer
		if _, err := join.Run(&out, inputs, join.Options{}); err != nil {
			t.Fatal(err)
		}
		testkit.Same(t, in, out)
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
			if copies += e.Count(); e.Kind == layout.Circle {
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
