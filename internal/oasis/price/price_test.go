package price_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/arrays/priced"
	"github.com/oasispipe/oasispipe/internal/oasis/price"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/oasis"
)

func written(t *testing.T, records pipe.Buffer) int {
	t.Helper()
	var file bytes.Buffer
	w := oasis.NewWriter(&file, oasis.WriterOptions{})
	if err := errors.Join(layout.Copy(w, records.Source()), w.Close()); err != nil {
		t.Fatal(err)
	}
	return 8 * file.Len()
}

func TestPricesAreNearTheWritersBytes(t *testing.T) {
	random := testkit.Rand(1)
	scattered := func(n int, reach int64) (points []geom.Point) {
		for range n {
			points = append(points, geom.Pt(random.Int64N(reach), random.Int64N(reach)).Mul(5))
		}
		slices.SortFunc(points, geom.Point.Compare)
		return slices.Compact(points)
	}
	rect := func() layout.Shape {
		return layout.Shape{Kind: layout.Rect, Size: geom.Pt(5*(20+random.Int64N(400)), 5*(20+random.Int64N(400)))}
	}
	list := func(n int, reach int64) *layout.Element {
		points := scattered(n, reach)
		return &layout.Element{Shape: rect(), At: points[:1], Rep: priced.List(points)}
	}
	for name, c := range map[string]struct {
		count   int
		element func() *layout.Element
	}{
		"singles":     {500, func() *layout.Element { return &layout.Element{Shape: rect(), At: scattered(1, 50000)} }},
		"short lists": {200, func() *layout.Element { return list(10, 50000) }},
		"long lists":  {3, func() *layout.Element { return list(60000, 2000) }},
		"lattices": {200, func() *layout.Element {
			rep := &layout.Repetition{N: 2 + random.Int64N(90), M: 2 + random.Int64N(90), A: geom.Pt(5*random.Int64N(900)+5, 0), B: geom.Pt(0, 5*random.Int64N(900)+5)}
			return &layout.Element{Shape: rect(), At: scattered(1, 50000), Rep: rep}
		}},
	} {
		records := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"}}
		estimate := 0
		empty := written(t, records)
		for range c.count {
			e := c.element()
			records = append(records, e)
			estimate = estimate + price.Record + price.Shape(&e.Shape) + price.Repetition(e.Rep)
		}
		near(t, name, estimate, written(t, records)-empty)
	}
}

func TestPriceOfPatternCells(t *testing.T) {
	records := pipe.Buffer{&layout.Header{Unit: 1000}}
	estimate := 0
	top := pipe.Buffer{&layout.Cell{Name: "top"}}
	empty := written(t, append(slices.Clone(records), top...))
	for i := range int64(500) {
		name := fmt.Sprint("pattern", i)
		wire := &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Layer: layout.Layer{Number: 10}, Size: geom.Pt(480*i+300, 200)}, At: []geom.Point{{}}}
		via := &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Layer: layout.Layer{Number: 19}, Size: geom.Pt(190, 190)}, At: []geom.Point{{X: 480 * i, Y: 5}}}
		records = append(records, &layout.Cell{Name: name, Pattern: true}, wire, via)
		top = append(top, &layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: name}, At: []geom.Point{{X: i * i * i % 99991, Y: i * i % 49999}}})
		estimate += price.Raw(price.Cell+2*price.Record+price.Shape(&wire.Shape)+price.Shape(&via.Shape)) + price.Record + price.Placement
	}
	near(t, "cells", estimate, written(t, append(records, top...))-empty)
}

func near(t *testing.T, name string, estimate, actual int) {
	t.Helper()
	if ratio := float64(estimate) / float64(actual); ratio < 0.8 || ratio > 1.25 {
		t.Errorf("%s: %d bits estimated, %d written", name, estimate, actual)
	}
}

func TestLog2(t *testing.T) {
	for n := int64(1); n < 1<<61; n += n/3 + 1 {
		if got, want := float64(price.Log2(n)), 256*math.Log2(float64(n)); math.Abs(got-want) > 1.001 {
			t.Errorf("%d: got %v, want %v", n, got, want)
		}
	}
}
