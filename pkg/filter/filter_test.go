package filter

import (
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func TestFlattenedPathOfNoLengthTurnsWithItsCell(t *testing.T) {
	path := layout.Shape{Kind: layout.Path, Points: []geom.Point{{}}, Width: 20, End: 100}
	for transform, want := range map[geom.Transform][]geom.Point{
		geom.NewTransform(false, 90, 2): {{X: -20}, {X: 20, Y: 200}},
		geom.NewTransform(false, 45, 1): {{X: -7, Y: -7}, {X: 78, Y: 78}},
	} {
		out := testkit.Apply(t, func(dst layout.Sink, src layout.Source) error { return Run(dst, src, Options{Flatten: true}) }, pipe.Buffer{
			&layout.Header{Unit: 1000},
			&layout.Cell{Name: "pad"}, &layout.Element{Shape: path, At: make([]geom.Point, 1)},
			&layout.Cell{Name: "top"},
			&layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: "pad", Transform: transform}, At: make([]geom.Point, 1)},
		})
		e, _ := out[len(out)-1].(*layout.Element)
		if box := e.Extent(); !slices.Equal([]geom.Point{box.Min, box.Max}, want) {
			t.Errorf("%+v: got a %v within %v, want %v", transform, e.Kind, box, want)
		}
	}
}

func TestALayerWithOnlyANameStaysSoWithoutProperties(t *testing.T) {
	in := pipe.Buffer{&layout.Header{Unit: 1000}, layout.NameOnlyLayer("CMF", layout.Layer{Number: 1})}
	out := testkit.Apply(t, func(dst layout.Sink, src layout.Source) error { return Run(dst, src, Options{DropProperties: true}) }, in)
	name, _ := out[1].(*layout.LayerName)
	if _, nameOnly := name.NameOnly(); !nameOnly {
		t.Errorf("%+v has got a real number", name)
	}
}

func TestFlatteningTurnsASharedListOnce(t *testing.T) {
	shared := &layout.Repetition{}
	for i := range int64(100) {
		shared.Offsets = append(shared.Offsets, geom.Pt(i*i, i))
	}
	in := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "vias"}}
	for width := range int64(20) {
		in = append(in, &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(width+1, 5)}, At: make([]geom.Point, 1), Rep: shared})
	}
	turned := layout.Shape{Kind: layout.Placement, Cell: "vias", Transform: geom.Transform{Orient: 1}}
	in = append(in, &layout.Cell{Name: "top"}, &layout.Element{Shape: turned, At: make([]geom.Point, 1)})
	out := testkit.Apply(t, func(dst layout.Sink, src layout.Source) error { return Run(dst, src, Options{Flatten: true}) }, in)
	lists := map[*layout.Repetition]bool{}
	for _, record := range out {
		if e, ok := record.(*layout.Element); ok {
			lists[e.Rep] = true
		}
	}
	if len(lists) != 1 {
		t.Errorf("there are %d lists", len(lists))
	}
	testkit.SameCopies(t, testkit.Unfold(in, true), testkit.Unfold(out, true))
}
