package repetition

import (
	"fmt"
	"testing"

	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func apply(t *testing.T, in pipe.Buffer, options Options) (out pipe.Buffer, report Report) {
	t.Helper()
	out = testkit.Apply(t, func(dst layout.Sink, src layout.Source) (err error) {
		report, err = Run(dst, src, options)
		return err
	}, in)
	return out, report
}

func squares(at ...geom.Point) *layout.Element {
	return &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(10, 10)}, At: at}
}

func cellOf(elements ...*layout.Element) pipe.Buffer {
	records := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"}}
	for _, e := range elements {
		records = append(records, e)
	}
	return records
}

func TestEveryOptionIsLossless(t *testing.T) {
	for _, options := range []Options{
		{}, {Effort: 1}, {Effort: 3}, {Memory: 20_000}, {KeepHierarchy: true},
		{Types: uint16(reptype.Restricted)}, {Types: 1<<4 | 1<<2}, {Types: 1 << 10}, {Types: 1},
		{Method: ESBG}, {Method: RSBG, Cover: GreedyCover}, {Method: ESBG, Cover: CoverFirst},
	} {
		t.Run(fmt.Sprint(options), func(t *testing.T) {
			for seed := range 15 {
				in := testkit.Random(seed)
				once, _ := apply(t, in, options)
				twice, _ := apply(t, once, Options{})
				testkit.Same(t, in, once)
				testkit.Same(t, in, twice)
				for _, record := range once {
					if e, ok := record.(*layout.Element); ok && !options.types().States(e.Rep) {
						t.Fatalf("seed %d: type %d is not allowed", seed, reptype.Of(e.Rep))
					}
				}
			}
		})
	}
}

func TestLatticesBecomeOneRecord(t *testing.T) {
	for want, lattice := range map[reptype.Type]layout.Repetition{
		reptype.Matrix:  {N: 3, M: 2, A: geom.Pt(100, 0), B: geom.Pt(0, 70)},
		reptype.Row:     {N: 9, M: 1, A: geom.Pt(100, 0)},
		reptype.Column:  {N: 9, M: 1, A: geom.Pt(0, 100)},
		reptype.Line:    {N: 9, M: 1, A: geom.Pt(-30, 100)},
		reptype.Lattice: {N: 40, M: 30, A: geom.Pt(1009, 37), B: geom.Pt(-41, 1013)},
	} {
		e := squares()
		for offset := range lattice.All() {
			e.At = append(e.At, offset)
		}
		testkit.Rand(1).Shuffle(len(e.At), func(i, j int) { e.At[i], e.At[j] = e.At[j], e.At[i] })
		out, report := apply(t, cellOf(e), Options{})
		testkit.Same(t, cellOf(e), out)
		if report.Records != 1 || report.Types[0].Type != int(want) {
			t.Errorf("type %d: got %+v", want, report)
		}
	}
}

func TestHugeArrayStaysFolded(t *testing.T) {
	e := squares(geom.Point{})
	e.Rep = &layout.Repetition{N: 1e6, M: 1e6, A: geom.Pt(20, 0), B: geom.Pt(0, 20)}
	if _, report := apply(t, cellOf(e), Options{}); report.Copies != 1e12 || report.Records != 1 {
		t.Errorf("got %+v", report)
	}
}

func TestRowsOfTheInputAreStacked(t *testing.T) {
	var rows []*layout.Element
	for y := range int64(50) {
		row := squares(geom.Pt(0, 30*y))
		row.Rep = &layout.Repetition{N: 40, M: 1, A: geom.Pt(20, 0)}
		rows = append(rows, row)
	}
	if _, report := apply(t, cellOf(rows...), Options{}); report.Records != 1 {
		t.Errorf("got %+v", report)
	}
}

func TestShiftedPositionsShareARepetition(t *testing.T) {
	random := testkit.Rand(2)
	a := squares()
	b := squares()
	b.Layer.Number = 7
	for range 100 {
		p := geom.Pt(random.Int64N(1e6), random.Int64N(1e6))
		a.At = append(a.At, p)
		b.At = append(b.At, p.Add(geom.Pt(3, -4)))
	}
	out, report := apply(t, cellOf(a, b), Options{EstimateBytes: true})
	testkit.Same(t, cellOf(a, b), out)
	if reuse := report.Types[0]; reuse.Type != 0 || reuse.Copies != 100 || reuse.Bytes*20 > report.Types[1].Bytes || reuse.Bytes == 0 {
		t.Errorf("got %+v", report)
	}
}

func TestIrregularArrayBecomesACell(t *testing.T) {
	random := testkit.Rand(3)
	e := squares()
	xs, ys := random.Perm(5000)[:200], random.Perm(5000)[:200]
	for _, y := range ys {
		for _, x := range xs {
			e.At = append(e.At, geom.Pt(int64(x), int64(y)).Mul(20))
		}
	}
	out, report := apply(t, cellOf(e), Options{})
	testkit.Same(t, cellOf(e), out)
	if report.IrregularArrays != 1 || report.Records != 2 {
		t.Errorf("got %+v", report)
	}
	_, report = apply(t, cellOf(e), Options{KeepHierarchy: true})
	if report.IrregularArrays != 0 {
		t.Errorf("with KeepHierarchy: %+v", report)
	}
}

// The published table gives 7MN/11 for a matrix.
func TestRatioIsThePublishedOne(t *testing.T) {
	e := squares(geom.Point{})
	e.Rep = &layout.Repetition{N: 11, M: 10, A: geom.Pt(20, 0), B: geom.Pt(0, 20)}
	if _, report := apply(t, cellOf(e), Options{Method: ESBG}); report.Ratio != 70 {
		t.Errorf("ratio %v, want 70", report.Ratio)
	}
}

// uneven returns 40 uneven columns times 40 uneven rows. Every second column lies so far to the right.
func uneven(right int64) (at []geom.Point) {
	xs := make([]int64, 40)
	random := testkit.Rand(1)
	for i := range xs {
		xs[i] = random.Int64N(1e6) + int64(i%2)*right - right/2
	}
	for range 40 {
		y := random.Int64N(1e6)
		for _, x := range xs {
			at = append(at, geom.Pt(x, y))
		}
	}
	return at
}

func TestIrregularArraysMakeNoHarmfulCells(t *testing.T) {
	for _, c := range []struct {
		cell        string
		right, want int64
	}{{"top", 0, 1}, {"top", 4e9, 0}, {layout.ContextCell, 0, 0}} {
		in := cellOf(squares(uneven(c.right)...))
		in[1] = &layout.Cell{Name: c.cell}
		if _, report := apply(t, in, Options{}); report.IrregularArrays != c.want {
			t.Errorf("%+v: got %d arrays", c, report.IrregularArrays)
		}
	}
}

func TestCopiesAtBothEndsOfThePlaneStayValid(t *testing.T) {
	in := cellOf(squares(uneven(2*geom.MaxCoord - 4e6)...))
	out, _ := apply(t, in, Options{})
	testkit.Same(t, in, out)
	for _, record := range out[2:] {
		if e, ok := record.(*layout.Element); ok && e.Validate() != nil {
			t.Fatal(e.Validate())
		}
	}
}

func TestWrongOptionsAreErrors(t *testing.T) {
	for _, options := range []Options{{Effort: 4}, {Effort: -1}, {Method: 3}, {Cover: 3}, {Types: 1 << 12}, {Threshold: -1}, {Memory: -1}} {
		if _, err := Run(&pipe.Buffer{}, testkit.Random(1).Source(), options); err == nil {
			t.Errorf("no error for %+v", options)
		}
	}
}
