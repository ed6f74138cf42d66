package pattern

import (
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/samplechip"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/compare"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/pattern/internal/mine"
)

func apply(t *testing.T, in pipe.Buffer, options Options) (out pipe.Buffer, report Report) {
	t.Helper()
	out = testkit.Apply(t, func(dst layout.Sink, src layout.Source) (err error) {
		report, err = Run(dst, src, options)
		return err
	}, in)
	return out, report
}

func decode(dst layout.Sink, src layout.Source) error { return Decode(dst, src, Options{}) }

// inPatterns returns the elements of pattern cells.
func inPatterns(records pipe.Buffer) (elements []*layout.Element) {
	var cell *layout.Cell
	for _, record := range records {
		switch r := record.(type) {
		case *layout.Cell:
			cell = r
		case *layout.Element:
			if cell.Pattern {
				elements = append(elements, r)
			}
		}
	}
	return elements
}

func TestEveryOptionIsLossless(t *testing.T) {
	for _, options := range []Options{{}, {Effort: 1}, {Effort: 3}, {MineTexts: true}, {KeepHierarchy: true}, {Memory: 60_000}, {Types: 0b1110}} {
		t.Run(fmt.Sprint(options), func(t *testing.T) {
			patterns := 0
			for seed := range 25 {
				in := testkit.Random(seed)
				once, _ := apply(t, in, options)
				twice, _ := apply(t, once, options)
				decoded := testkit.Apply(t, decode, twice)
				for _, out := range []pipe.Buffer{once, twice, decoded} {
					testkit.Same(t, in, out)
				}
				if inPatterns(decoded) != nil {
					t.Fatalf("seed %d: patterns are left after Decode", seed)
				}
				for _, e := range inPatterns(once) {
					patterns++
					if e.Kind == layout.Text && !options.MineTexts {
						t.Fatalf("seed %d: a text left its cell", seed)
					}
				}
			}
			if want := options.Effort != 1 && !options.KeepHierarchy; (patterns > 0) != want {
				t.Errorf("%d elements in patterns", patterns)
			}
		})
	}
}

// group returns a dozen shapes, turned and moved.
func group(o geom.Orient, origin geom.Point) (out pipe.Buffer) {
	for i := range int64(12) {
		shape, at := layout.NewPolygon(layout.Layer{Number: uint64(i % 3)}, []geom.Point{{X: 70 * i}, {X: 70*i + 31 + i, Y: 3}, {X: 70 * i, Y: 50 + i*i}})
		shape, shift := shape.Oriented(o)
		out = append(out, &layout.Element{Shape: shape, At: []geom.Point{o.Apply(at).Add(shift).Add(origin)}})
	}
	return out
}

func TestOnePatternServesAllOrientationsAndCells(t *testing.T) {
	in := pipe.Buffer{&layout.Header{Unit: 1000}}
	random := testkit.Rand(1)
	for cell := range 5 {
		in = append(in, &layout.Cell{Name: fmt.Sprint("cell", cell)})
		for o := range geom.Orient(8) {
			in = append(in, group(o, geom.Pt(random.Int64N(1e6), random.Int64N(1e6)))...)
		}
	}
	out, report := apply(t, in, Options{})
	testkit.Same(t, in, out)
	if want := (Mined{Tiles: 1, Patterns: 1, CopiesIn: 480, CopiesOut: 52}); *report.Mined != want {
		t.Errorf("got %+v, want %+v", *report.Mined, want)
	}
}

func TestHugeArrayStaysFolded(t *testing.T) {
	array := &layout.Element{
		Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(10, 10)}, At: []geom.Point{{}},
		Rep: &layout.Repetition{N: 1e6, M: 1e6, A: geom.Pt(20, 0), B: geom.Pt(0, 20)},
	}
	out, _ := apply(t, pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"}, array}, Options{})
	if len(out) != 3 || !reflect.DeepEqual(out[2], array) {
		t.Errorf("got %+v", out[len(out)-1])
	}
}

func TestSameRecordsOnAnyNumberOfCores(t *testing.T) {
	in := samplechip.Chip(20)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one, report := apply(t, in, Options{})
	runtime.GOMAXPROCS(5)
	if five, _ := apply(t, in, Options{}); !reflect.DeepEqual(one, five) {
		t.Error("the records differ")
	}
	if report.Mined.CopiesOut*2 > report.Mined.CopiesIn {
		t.Errorf("the sample's cells were not found: %+v", report.Mined)
	}
}

func TestGroupsOfMoreShapesThanFit64BitsAreKept(t *testing.T) {
	in := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"}}
	random := testkit.Rand(1)
	for range 40 {
		at := []geom.Point{{X: random.Int64N(1e6), Y: random.Int64N(1e6)}}
		for layer := range uint64(300) {
			in = append(in, &layout.Element{
				Shape: layout.Shape{Kind: layout.Rect, Layer: layout.Layer{Number: layer}, Size: geom.Pt(1, 1)}, At: at,
				Rep: &layout.Repetition{N: 2e8, M: 2e8, A: geom.Pt(1, 0), B: geom.Pt(0, 1)},
			})
		}
	}
	out, _ := apply(t, in, Options{})
	if report, err := compare.Layouts(in.Source(), out.Source(), compare.Options{MaxDifferences: 1}); err != nil || !report.Equal {
		t.Error(report.Differences, err)
	}
}

func TestContextCellStaysFirstAndWhole(t *testing.T) {
	in := pipe.Buffer{&layout.Header{Unit: 1000}}
	random := testkit.Rand(1)
	for _, name := range []string{layout.ContextCell, "top"} {
		in = append(in, &layout.Cell{Name: name})
		for o := range geom.Orient(8) {
			in = append(in, group(o, geom.Pt(random.Int64N(1e6), random.Int64N(1e6)))...)
		}
	}
	out, report := apply(t, in, Options{})
	if head := 2 + 8*12; report.Mined.Patterns == 0 || len(out) < head || !reflect.DeepEqual(out[1:head], in[1:head]) {
		t.Errorf("got %+v and\n%s", report.Mined, testkit.Sketch(out))
	}
}

// nestedArrays returns cells in which groups of arrays are arrayed again, in all
// orientations, so that patterns and arrays come to hold each other.
func nestedArrays(seed int) pipe.Buffer {
	random := testkit.Rand(seed)
	in := pipe.Buffer{&layout.Header{Unit: 1000}}
	var parts []*layout.Element
	for range 1 + random.IntN(4) {
		parts = append(parts, &layout.Element{
			Shape: layout.Shape{Kind: layout.Rect, Layer: layout.Layer{Number: random.Uint64N(2)}, Size: geom.Pt(5, 5+random.Int64N(2))},
			At:    []geom.Point{{X: 10 * random.Int64N(3), Y: 10 * random.Int64N(3)}},
			Rep:   &layout.Repetition{N: 2 + random.Int64N(6), M: 1 + random.Int64N(6), A: geom.Pt(10, 0), B: geom.Pt(0, 10)},
		})
	}
	for cell := range 1 + random.IntN(3) {
		in = append(in, &layout.Cell{Name: fmt.Sprint("cell", cell)})
		for range 1 + random.IntN(8) {
			o := geom.Orient(random.IntN(8))
			origin := geom.Pt(random.Int64N(9000), random.Int64N(9000))
			outer := layout.Repetition{N: 1 + random.Int64N(6), M: 1 + random.Int64N(5), A: geom.Pt(130, 0), B: geom.Pt(0, 170)}
			for _, part := range parts[random.IntN(len(parts)):] {
				shape, shift := part.Oriented(o)
				e := &layout.Element{Shape: shape, Rep: part.Rep.Oriented(o)}
				for offset := range outer.All() {
					e.At = append(e.At, o.Apply(part.At[0]).Add(shift).Add(origin).Add(offset))
				}
				if random.IntN(2) == 0 {
					e.At = slices.Collect(e.Copies())
					e.Rep = nil
				}
				in = append(in, e)
			}
		}
	}
	return in
}

func TestNestedArraysAreLossless(t *testing.T) {
	for seed := range 20 {
		in := nestedArrays(seed)
		for _, strategy := range mine.Thorough {
			// The miner is called directly, since Run would drop a result that is larger.
			var cells [][]*layout.Element
			for _, record := range in[1:] {
				if e, ok := record.(*layout.Element); ok {
					cells[len(cells)-1] = append(cells[len(cells)-1], e)
				} else {
					cells = append(cells, nil)
				}
			}
			cells, patterns := mine.Run(t.Context(), cells, mine.Options{Strategy: strategy, Name: func(name string) string { return name }})
			out := pipe.Buffer{in[0]}
			var err error
			written := map[string]bool{}
			for _, p := range patterns {
				if !written[p.Name] {
					written[p.Name] = true
					err = errors.Join(err, writeCell(&out, &layout.Cell{Name: p.Name, Pattern: true}, nil, p.Elements))
				}
			}
			for i, elements := range cells {
				err = errors.Join(err, writeCell(&out, &layout.Cell{Name: fmt.Sprint("cell", i)}, nil, elements))
			}
			if err != nil {
				t.Fatal(err)
			}
			testkit.Same(t, in, out)
		}
	}
}
