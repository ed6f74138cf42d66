package edit_test

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/edit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// randomTree returns a random layout with one top cell.
func randomTree(t *testing.T, seed int) pipe.Buffer {
	in := testkit.Random(seed)
	var last string
	for _, record := range in {
		if cell, ok := record.(*layout.Cell); ok {
			last = cell.Name
		}
	}
	return apply(t, in, edit.Options{Cell: last})
}

func apply(t *testing.T, in pipe.Buffer, options edit.Options) pipe.Buffer {
	t.Helper()
	return testkit.Apply(t, func(dst layout.Sink, src layout.Source) error {
		_, err := edit.Run(dst, src, options)
		return err
	}, in)
}

// flat returns the outlines on each layer, and the places of the texts.
func flat(t *testing.T, records pipe.Buffer) (outlines map[layout.Layer][][]geom.Point, texts []geom.Point) {
	t.Helper()
	l, err := store.Load(records.Source(), store.Options{})
	if err != nil || len(l.Tops()) != 1 {
		t.Fatalf("not one top cell: %v", err)
	}
	outlines = map[layout.Layer][][]geom.Point{}
	err = l.Flatten(l.Tops()[0], nil, func(e *layout.Element) error {
		for at := range e.Copies() {
			points, _ := outline.Of(&e.Shape)
			for i := range points {
				points[i] = points[i].Add(at)
			}
			if e.Kind == layout.Text {
				texts = append(texts, at)
			} else {
				outlines[e.Layer] = append(outlines[e.Layer], points)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	slices.SortFunc(texts, geom.Point.Compare)
	return outlines, texts
}

func TestClipEqualsFlatIntersection(t *testing.T) {
	for seed := range 120 {
		in := randomTree(t, seed)
		r := testkit.Rand(seed)
		shapes, texts := flat(t, in)
		var corners []geom.Point // near shapes, so that many are cut
		for number := range uint64(6) {
			for _, points := range shapes[layout.Layer{Number: 1 + number/2, Type: number % 2}] {
				corners = append(corners, points[0].Add(geom.Pt(10*r.Int64N(20), 10*r.Int64N(20))))
			}
		}
		if len(corners) < 3 {
			continue
		}
		var window [][]geom.Point
		var boxes []geom.Box
		for range 1 + seed%3*2 {
			a := corners[r.IntN(len(corners))]
			b := corners[r.IntN(len(corners))]
			c := corners[r.IntN(len(corners))]
			box := geom.Bounds([]geom.Point{a, b, c.Add(geom.Pt(7, 7))})
			boxes = append(boxes, box)
			window = append(window, []geom.Point{box.Min, geom.Pt(box.Max.X, box.Min.Y), box.Max, geom.Pt(box.Min.X, box.Max.Y)})
		}
		options := edit.Options{Clip: &boxes[0]}
		slanted := seed%6 == 5
		if len(window) > 1 {
			if slanted {
				window = [][]geom.Point{window[0][:3]}
			}
			options = edit.Options{ClipLayers: layers(t, "99")}
			for _, points := range window {
				shape, at := layout.NewPolygon(layout.Layer{Number: 99}, slices.Clone(points))
				in = append(in, &layout.Element{Shape: shape, At: []geom.Point{at}})
			}
		}
		out, report, _, err := run(in, options)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		got, gotTexts := flat(t, out)
		for layer, outlines := range shapes {
			var want [][]geom.Point
			for _, points := range outlines {
				parts, _ := boolean.Combine(boolean.And, [][]geom.Point{points}, window)
				for _, p := range parts {
					pieces, _ := p.Outlines(100)
					want = append(want, pieces...)
				}
			}
			differences, _ := boolean.Combine(boolean.Xor, want, got[layer])
			for _, p := range differences {
				if report.RoundedPoints == 0 || p.Wider(1) {
					t.Fatalf("seed %d: layer %v differs in %v", seed, layer, p)
				}
			}
		}
		texts = slices.DeleteFunc(texts, func(p geom.Point) bool {
			if slanted {
				return p.Y < boxes[0].Min.Y || p.X > boxes[0].Max.X || geom.Turn(boxes[0].Size(), p.Sub(boxes[0].Min)) > 0
			}
			return !slices.ContainsFunc(boxes, func(b geom.Box) bool { return !b.Intersect(geom.Box{Min: p, Max: p}).Empty() })
		})
		if !slices.Equal(texts, gotTexts) {
			t.Fatalf("seed %d: %d texts, want %d", seed, len(gotTexts), len(texts))
		}
	}
}

func TestExactEditsCanBeUndone(t *testing.T) {
	for seed := range 24 {
		in := randomTree(t, seed)
		turn := geom.Orient(seed % 8)
		move := geom.Pt(int64(seed)*21, -63)
		there := apply(t, in, edit.Options{Scale: big.NewRat(7, 1), Unit: 3000, Turn: geom.Transform{Orient: turn}, Move: move})
		back := apply(t, there, edit.Options{Move: move.Mul(-1)})
		back = apply(t, back, edit.Options{Scale: big.NewRat(1, 7), Unit: 1000, Turn: geom.Transform{Orient: turn.Inverse()}})
		testkit.Same(t, in, back)
	}
}

// Folded copies must round as each would by itself.
func TestScalingRoundsEveryCopyWhereItLies(t *testing.T) {
	for seed := range 24 {
		in := randomTree(t, seed)
		var unfolded pipe.Buffer
		for _, record := range in {
			e, ok := record.(*layout.Element)
			if !ok {
				unfolded = append(unfolded, record)
				continue
			}
			for at := range e.Copies() {
				unfolded = append(unfolded, &layout.Element{Shape: e.Shape, At: []geom.Point{at}})
			}
		}
		options := edit.Options{Scale: big.NewRat(int64(2+seed%5), []int64{7, 120, 9}[seed%3])}
		want, wantReport, _, _ := run(unfolded, options)
		got, report, warned, err := run(in, options)
		if err != nil || report != wantReport || report.RoundedPoints > 1 && !strings.Contains(warned, fmt.Sprint(report.RoundedPoints, " times")) {
			t.Fatalf("seed %d: %+v, %s, %v; want %+v", seed, report, warned, err, wantReport)
		}
		testkit.Same(t, want, got)
	}
}
