package encode_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/oasis/encode"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Both scripts print a line for each copy: cell, layer, type, property, and its distinct vertices.
const (
	klayoutList = `
import sys, klayout.db as db
l = db.Layout(True); l.read(sys.argv[1])
for c in l.each_cell():
    for i in l.layer_indexes():
        for s in c.shapes(i).each():
            pts = sorted({(p.x, p.y) for p in s.polygon.each_point_hull()})
            prop = l.properties(s.prop_id)[0][1] if s.prop_id else "-"
            print(c.name, l.get_info(i).layer, l.get_info(i).datatype, prop, *(v for p in pts for v in p))
`
	gdstkList = `
import sys, gdstk
assert gdstk.oas_validate(sys.argv[1])[0], "wrong CRC"
data = open(sys.argv[1], "rb").read()
for c in gdstk.read_oas(sys.argv[1]).cells:
    assert data[c.get_property("S_CELL_OFFSET")[0]] == 13, "wrong offset"
    for s in c.get_polygons():
        pts = sorted({(round(x * 1000), round(y * 1000)) for x, y in s.points})
        prop = s.properties[0][2].decode() if s.properties else "-"
        print(c.name, s.layer, s.datatype, prop, *(v for p in pts for v in p))
`
)

// convex keeps the shapes that no reader would simplify, and lists them as the scripts do.
func convex(records pipe.Buffer) (kept pipe.Buffer, lines []string) {
	var cell string
	for _, record := range records {
		if c, ok := record.(*layout.Cell); ok {
			cell = c.Name
		}
		e, ok := record.(*layout.Element)
		if !ok {
			kept = append(kept, record)
			continue
		}
		outline := slices.Clone(e.Points)
		if e.Kind == layout.Rect {
			outline = points(0, 0, e.Size.X, 0, e.Size.X, e.Size.Y, 0, e.Size.Y)
		}
		n := len(outline)
		good := e.Kind != layout.Path && len(outline) < 6
		for i, p := range outline {
			good = good && geom.Turn(outline[(i+1)%n].Sub(p), outline[(i+2)%n].Sub(p)) > 0
		}
		if !good {
			continue
		}
		kept = append(kept, e)
		slices.SortFunc(outline, func(p, q geom.Point) int { return geom.Pt(p.Y, p.X).Compare(geom.Pt(q.Y, q.X)) })
		prop := "-"
		if e.Props != nil {
			_, prop, _ = e.Props[0].GDS()
		}
		for at := range e.Copies() {
			line := fmt.Sprintln(cell, e.Layer.Number, e.Layer.Type, prop)
			for _, p := range slices.Compact(outline) {
				line += fmt.Sprintln(at.X+p.X, at.Y+p.Y)
			}
			lines = append(lines, strings.Join(strings.Fields(line), " "))
		}
	}
	return kept, lines
}

func sameLines(t *testing.T, want []string, output string) {
	t.Helper()
	count := func(lines []string) map[string]int {
		counts := map[string]int{}
		for _, line := range lines {
			counts[line]++
		}
		return counts
	}
	testkit.SameCopies(t, count(want), count(strings.Split(output, "\n")))
}

func TestOtherReadersSeeEveryCopy(t *testing.T) {
	records, want := convex(crowded(3, 100))
	path := save(t, write(t, records, encode.Options{}))
	t.Run("klayout", func(t *testing.T) {
		sameLines(t, want, testkit.Output(t, testkit.KLayoutCommand(t, klayoutList, path)))
	})
	t.Run("gdstk", func(t *testing.T) {
		sameLines(t, want, testkit.Output(t, testkit.GdstkCommand(t, gdstkList, path)))
	})
}

func TestKLayoutTraps(t *testing.T) {
	const far = 1<<31 - 200
	long := strings.Repeat("x", 40000)
	records := cell(
		at(layout.Shape{Kind: layout.Text, Text: long}, 0, 0, nil),
		at(layout.Shape{Kind: layout.VendorElement, Text: long}, 0, 0, nil),
		at(layout.Shape{Kind: layout.Path, Width: 2, Points: points(0, 0)}, 0, 0, nil),
		at(box, -far, -far, &layout.Repetition{N: 2, M: 2, A: geom.Pt(2*far, 0), B: geom.Pt(0, 2*far)}),
		at(box, -far, 7, &layout.Repetition{Offsets: points(0, 0, 2*far, 1, 2*far, 3)}),
		at(box, far, 0, &layout.Repetition{N: 3, M: 1, A: geom.Pt(-far, 0)}),
	)
	records[1] = &layout.Cell{Name: "top", Props: []layout.Property{layout.GDSProperty(1, "owner")}}
	got := testkit.Output(t, testkit.KLayoutCommand(t, `
import sys, klayout.db as db
l = db.Layout(True); l.read(sys.argv[1]); c = l.top_cell()
shapes = [s for i in l.layer_indexes() for s in c.shapes(i).each()]
print(l.properties(c.prop_id), len(shapes), sum(len(s.text_string) for s in shapes if s.is_text()), sorted(s.box.left for s in shapes if s.is_box()))
`, save(t, write(t, records, encode.Options{}))))
	if want := fmt.Sprintf("[[1, 'owner']] 12 40000 [-%[1]d, -%[1]d, -%[1]d, -%[1]d, 0, %[1]d, %[1]d, %[1]d, %[1]d, %[1]d]", far); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
