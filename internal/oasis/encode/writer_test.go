package encode_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/oasis/decode"
	"github.com/oasispipe/oasispipe/internal/oasis/encode"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/oasis"
)

func written(records pipe.Buffer, options encode.Options) ([]byte, error) {
	var file bytes.Buffer
	w := encode.NewWriter(context.Background(), &file, options)
	if err := layout.Copy(w, records.Source()); err != nil {
		return nil, err
	}
	err := w.Close()
	return file.Bytes(), err
}

func write(t testing.TB, records pipe.Buffer, options encode.Options) []byte {
	t.Helper()
	file, err := written(records, options)
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func save(t *testing.T, file []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "out.oas")
	if err := os.WriteFile(path, file, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func read(t *testing.T, file []byte) pipe.Buffer {
	t.Helper()
	return testkit.Read(t, oasis.NewReader(bytes.NewReader(file), int64(len(file)), oasis.ReaderOptions{}))
}

func mustConform(t *testing.T, file []byte) {
	t.Helper()
	if err := oasis.Check(bytes.NewReader(file), int64(len(file)), layout.Limits{}, func(v *layout.InputError) { t.Error(v) }); err != nil {
		t.Fatal(err)
	}
}

// roundTrip checks that the records come back from a file that obeys the standard.
func roundTrip(t *testing.T, records pipe.Buffer, options encode.Options) []byte {
	t.Helper()
	file := write(t, records, options)
	mustConform(t, file)
	testkit.Same(t, records, read(t, file))
	return file
}

func cell(elements ...*layout.Element) pipe.Buffer {
	records := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"}}
	for _, e := range elements {
		records = append(records, e)
	}
	return records
}

func at(s layout.Shape, x, y int64, rep *layout.Repetition) *layout.Element {
	return &layout.Element{Shape: s, At: []geom.Point{{X: x, Y: y}}, Rep: rep}
}

func place(name string) layout.Shape { return layout.Shape{Kind: layout.Placement, Cell: name} }

func points(xy ...int64) (list []geom.Point) {
	for p := range slices.Chunk(xy, 2) {
		list = append(list, geom.Pt(p[0], p[1]))
	}
	return list
}

var box = layout.Shape{Kind: layout.Rect, Layer: layout.Layer{Number: 1}, Size: geom.Pt(100, 50)}

// crowded has polygons, paths and repetitions on a tiny grid, where every
// trapezoid type and every degenerate case is common.
func crowded(seed int, scale int64) pipe.Buffer {
	r := testkit.Rand(seed)
	some := func(n int, reach int64) (list []geom.Point) {
		for range n {
			list = append(list, geom.Pt(r.Int64N(reach)-reach/2, r.Int64N(reach)-reach/2).Mul(scale))
		}
		return list
	}
	records := pipe.Buffer{&layout.Header{Unit: 1000}}
	for c := range 150 {
		records = append(records, &layout.Cell{Name: fmt.Sprint("c", c)})
		for range 1 + r.IntN(1+c/8) {
			layer := layout.Layer{Number: r.Uint64N(3), Type: r.Uint64N(2)}
			shape, _ := layout.NewPolygon(layer, some(3+r.IntN(2)+r.IntN(2)*r.IntN(2)*r.IntN(5), 4))
			if r.IntN(8) == 0 {
				shape = layout.Shape{Kind: layout.Path, Layer: layer, Width: 2 * r.Int64N(3), Begin: r.Int64N(4) - 1, End: r.Int64N(3)}
				shape.Points = append(points(0, 0), some(1+r.IntN(3), 3)...)
			}
			if r.IntN(4) == 0 {
				shape.Props = []layout.Property{layout.GDSProperty(5, fmt.Sprint("n", r.IntN(900)))}
			}
			e := &layout.Element{Shape: shape, At: some(1+r.IntN(2), 5)}
			switch steps := some(2, 3); r.IntN(4) {
			case 0:
				e.Rep = &layout.Repetition{N: 2 + r.Int64N(2), M: 1 + r.Int64N(3), A: steps[0], B: steps[1]}
			case 1:
				e.Rep = &layout.Repetition{Offsets: append(points(0, 0), some(1+r.IntN(5), 3)...)}
			}
			records = append(records, e)
		}
	}
	return records
}

func TestRandomLayouts(t *testing.T) {
	for seed := range 45 {
		records := testkit.Random(seed)
		records[0] = &layout.Header{Unit: 1000, Repetitions: uint16(seed/3%2) * uint16(testkit.Rand(seed).Uint32N(1<<12))}
		roundTrip(t, records, encode.Options{Effort: 1 + seed%3, NoCBlocks: seed%5 == 0})
	}
	for i, scale := range []int64{1, 1000, 1 << 29, geom.MaxCoord / 10} {
		roundTrip(t, crowded(i, scale), encode.Options{})
	}
}

func TestWidestSteps(t *testing.T) {
	const m = geom.MaxCoord
	var warnings layout.Warnings
	path := func(xy ...int64) *layout.Element {
		return at(layout.Shape{Kind: layout.Path, Points: points(xy...)}, 0, 0, nil)
	}
	dot := layout.Shape{Kind: layout.Rect}
	roundTrip(t, cell(
		path(0, 0, m, m, -m, -m), path(0, 0, m, 0, -m, 0), path(0, 0, m, 1, -m, 3, m, -m, -m, m),
		at(dot, -m, -m, nil), at(dot, m, m, nil), at(dot, 0, 0, &layout.Repetition{Offsets: points(0, 0, m, m, -m, -m)}),
	), encode.Options{Warnings: &warnings})
	if list := warnings.List(); len(list) != 1 || !strings.Contains(list[0].What, "32 bits") {
		t.Errorf("warnings: %v", list)
	}
}

// The bytes follow from the standard: type, counts less two, then the steps.
func TestRepetitionTypes(t *testing.T) {
	list := func(xy ...int64) *layout.Repetition { return &layout.Repetition{Offsets: points(xy...)} }
	row := &layout.Repetition{N: 4, M: 1, A: geom.Pt(-7, 0)}
	matrix := &layout.Repetition{N: 3, M: 4, A: geom.Pt(0, -5), B: geom.Pt(6, 0)}
	for _, c := range []struct {
		rep   *layout.Repetition
		types reptype.Set
		want  []byte
	}{
		{matrix, 0, []byte{1, 2, 1, 6, 5}},
		{row, 0, []byte{2, 2, 7}},
		{list(0, 0, 0, 9, 0, 18), 0, []byte{3, 1, 9}},
		{list(0, 0, 2, 0, 5, 0), 0, []byte{4, 1, 2, 3}},
		{list(0, 0, 200, 0, 600, 0, 800, 0), 0, []byte{5, 2, 0xC8, 1, 1, 2, 1}},
		{list(0, 0, 0, 2, 0, 5), 0, []byte{6, 1, 2, 3}},
		{list(0, 0, 0, 200, 0, 600, 0, 800), 0, []byte{7, 2, 0xC8, 1, 1, 2, 1}},
		{matrix, 1 << reptype.Lattice, []byte{8, 2, 1, 0x60, 0x52}},
		{&layout.Repetition{N: 1, M: 3, B: geom.Pt(5, 5)}, 0, []byte{9, 1, 0x58}},
		{list(0, 0, -3, 7, 2, 12), 0, []byte{10, 1, 0x0F, 0x0E, 0x58}},
		{list(0, 0, -300, 700, 200, 1200), 0, []byte{11, 1, 100, 0x0F, 0x0E, 0x58}},
		{row, 1 << reptype.UnevenRow, []byte{4, 2, 7, 7, 7}},
	} {
		records := cell(at(box, 0, 0, c.rep))
		records[0] = &layout.Header{Unit: 1000, Repetitions: uint16(c.types)}
		// The CELLNAME table follows the cell.
		if file := roundTrip(t, records, encode.Options{NoCBlocks: true}); !bytes.Contains(file, append(c.want, "\x03\x03top"...)) {
			t.Errorf("%+v: no % X in % X", c.rep, c.want, file[:50])
		}
	}
}

func TestHugeArrays(t *testing.T) {
	rep := layout.Repetition{N: 1e6, M: 1e6, A: geom.Pt(200, 0), B: geom.Pt(0, 200)}
	if n := len(write(t, cell(at(box, 0, 0, &rep)), encode.Options{})); n > 340 {
		t.Errorf("an array takes %d bytes", n)
	}
	_, err := written(cell(at(box, 0, 0, &layout.Repetition{N: 1e6, M: 1e6})), encode.Options{})
	if limit := (*layout.LimitError)(nil); !errors.As(err, &limit) || !strings.Contains(err.Error(), `cell "top"`) {
		t.Errorf("10^12 coincident copies: %v", err)
	}
}

// spread is several windows long, and uses names and strings again in later ones.
func spread() pipe.Buffer {
	records := crowded(9, 10)
	r := testkit.Rand(9)
	for c := range 3 {
		records = append(records, &layout.Cell{Name: fmt.Sprint("big", c)})
		for i := range 3000 {
			s := place(fmt.Sprint("c", r.IntN(150)))
			s.Props = []layout.Property{layout.GDSProperty(61, fmt.Sprint("u", r.IntN(9000)))}
			e := &layout.Element{Shape: box}
			for range 1 + i%5 {
				e.At = append(e.At, geom.Pt(r.Int64N(5000), r.Int64N(5000)))
			}
			records = append(records, at(s, r.Int64N(9000), r.Int64N(9), nil), e)
		}
	}
	return records
}

func TestWindowsAndCores(t *testing.T) {
	encode.ShrinkWindow(t, 700_000)
	records := spread()
	file := roundTrip(t, records, encode.Options{})
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for _, cores := range []int{1, 7} {
		runtime.GOMAXPROCS(cores)
		if !bytes.Equal(file, write(t, records, encode.Options{})) {
			t.Errorf("other bytes on %d cores", cores)
		}
	}
}

func TestTablesPrecedeTheCellsOfALargeFile(t *testing.T) {
	encode.ShrinkWindow(t, 10_000)
	file := roundTrip(t, crowded(2, 10), encode.Options{Effort: 1, NoCBlocks: true})
	if at := bytes.Index(file, []byte("S_GDS_PROPERTY")); at < 0 || at > 100 {
		t.Errorf("the property names are at byte %d", at)
	}
}

func TestMoreStringsThanTheTablesRemember(t *testing.T) {
	encode.ShrinkWindow(t, 100_000)
	const memory = 600_000 // for 500 strings
	records := cell()
	for i := range 3000 {
		text := layout.Shape{Kind: layout.Text, Text: fmt.Sprint("net", i%2000), Props: []layout.Property{layout.GDSProperty(1, fmt.Sprint(i%1700))}}
		if i%900 == 0 {
			text.Text += "µ"
		}
		records = append(records, at(text, int64(i), 0, nil))
	}
	for _, effort := range []int{1, 2} {
		file := write(t, records, encode.Options{Effort: effort, LegalStrings: true, Memory: memory})
		mustConform(t, file)
		testkit.Same(t, records, read(t, file))
	}
	if file := write(t, records, encode.Options{NoCBlocks: true, Memory: memory}); bytes.Count(file, []byte("net999")) != 2 {
		t.Error("a text beyond the table does not stand in its records")
	}
}

func TestEqualCellsAreEncodedOnceAndOthersApart(t *testing.T) {
	variants := []func(e *layout.Element){
		func(*layout.Element) {},
		func(*layout.Element) {},
		func(e *layout.Element) { e.Layer.Type++ },
		func(e *layout.Element) { e.Width += 2 },
		func(e *layout.Element) { e.End++ },
		func(e *layout.Element) { e.Points = points(0, 0, 0, 9) },
		func(e *layout.Element) { e.At = points(1, 0) },
		func(e *layout.Element) { e.Rep = &layout.Repetition{N: 3, M: 1, A: geom.Pt(20, 0)} },
		func(e *layout.Element) { e.Rep = nil },
		func(e *layout.Element) { e.Props = []layout.Property{layout.GDSProperty(1, "a")} },
		func(e *layout.Element) { e.Props = []layout.Property{layout.GDSProperty(1, "b")} },
		func(e *layout.Element) { e.Shape = layout.Shape{Kind: layout.Text, Text: "a"} },
		func(e *layout.Element) { e.Shape = layout.Shape{Kind: layout.Text, Text: "b"} },
	}
	records := cell()
	for i := range 20 * len(variants) {
		e := at(layout.Shape{Kind: layout.Path, Width: 4, Points: points(0, 0, 9, 0)}, 0, 0, &layout.Repetition{N: 2, M: 1, A: geom.Pt(20, 0)})
		variants[i%len(variants)](e)
		records = append(records, &layout.Cell{Name: fmt.Sprint(i)}, e)
	}
	encode.ShrinkWindow(t, 100_000)
	roundTrip(t, records, encode.Options{})
}

type fullDisk struct{}

var errFull = errors.New("disk full")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestRefusals(t *testing.T) {
	for message, records := range map[string]pipe.Buffer{
		"no header":     nil,
		"places itself": cell(at(place("top"), 0, 0, nil)),
		"defined twice": append(cell(), &layout.Cell{Name: "top"}),
		"overflow":      cell(at(box, geom.MaxCoord, 0, nil)),
	} {
		if file, err := written(records, encode.Options{}); err == nil || !strings.Contains(err.Error(), message) || len(file) > 0 {
			t.Errorf("want %q, got %v and %d bytes", message, err, len(file))
		}
	}
	records := crowded(1, 1)
	w := encode.NewWriter(t.Context(), fullDisk{}, encode.Options{})
	if err := errors.Join(layout.Copy(w, records.Source()), w.Close()); !errors.Is(err, errFull) {
		t.Errorf("a full disk gave %v", err)
	}
}

// Each of these has one order in which nearly all of a record can be left out or matched.
func TestPlannerFindsTheCheapOrder(t *testing.T) {
	r := testkit.Rand(4)
	size := func(elements []*layout.Element) int {
		r.Shuffle(len(elements), func(i, j int) { elements[i], elements[j] = elements[j], elements[i] })
		return len(roundTrip(t, cell(elements...), encode.Options{})) - len(write(t, cell(), encode.Options{}))
	}
	var column, named, alone, shared []*layout.Element
	for i := range int64(1000) {
		column = append(column, at(box, i/50*977, i%50*i%50*7+i%50*1000, nil))
		s := place("gate")
		s.Props = []layout.Property{layout.GDSProperty(61, fmt.Sprint("instance", i))}
		named = append(named, at(s, 460*i, 0, nil))
	}
	for i := range int64(400) {
		rep := &layout.Repetition{Offsets: points(0, 0)}
		for range 10 {
			rep.Offsets = append(rep.Offsets, geom.Pt(r.Int64N(1e6), r.Int64N(1e6)))
		}
		alone = append(alone, at(box, i, 0, rep))
		shared = append(shared, at(box, i, 0, rep), at(layout.Shape{Kind: layout.Text, Text: "A"}, i, 0, rep), at(place("via"), i, 0, rep))
	}
	if n := size(column); n > 300 {
		t.Errorf("1000 boxes in equal columns take %d bytes", n)
	}
	if n := size(named); n > 4500 {
		t.Errorf("1000 named placements in a row take %d bytes", n)
	}
	if one, three := size(alone), size(shared); three > one+6*800 {
		t.Errorf("lists take %d bytes, and %d if a text and a placement share each", one, three)
	}
}

// Effort 1 takes short cuts in planning and in deflate on this much data.
func TestLongListsAtEffort1(t *testing.T) {
	random := testkit.Rand(1)
	triangle, _ := layout.NewPolygon(layout.Layer{}, []geom.Point{{}, {X: 7}, {X: 2, Y: 5}})
	offsets := []geom.Point{{}}
	for i := range int64(70_000) {
		offsets = append(offsets, geom.Pt(random.Int64N(1e6), i+1))
	}
	roundTrip(t, pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"},
		&layout.Element{Shape: triangle, At: offsets[:1], Rep: &layout.Repetition{Offsets: offsets}},
	}, encode.Options{Effort: 1})
}

func TestShotsStayTrapezoidRecords(t *testing.T) {
	records := cell()
	for i := range int64(300) {
		// As polygons, these share all but one step.
		shape, _ := layout.NewPolygon(layout.Layer{}, points(0, 0, 5000, 0, 4000+i, 777, 3, 777))
		records = append(records, at(shape, 9000*i, 0, nil))
	}
	records = slices.Insert(records, 1, layout.Record(&layout.Note{Tag: wire.TrapezoidsNote}))
	for effort := 1; effort <= 3; effort++ {
		file := write(t, records, encode.Options{Effort: effort})
		count := map[uint64]int{}
		testkit.Read(t, decode.NewReader(bytes.NewReader(file), int64(len(file)), decode.Options{Trace: func(s decode.Span) { count[s.ID]++ }}))
		if count[spec.Polygon] > 0 || count[spec.Trapezoid] != 300 {
			t.Errorf("effort %d: records by ID: %v", effort, count)
		}
	}
}
