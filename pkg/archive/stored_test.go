package archive_test

import (
	"bytes"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/internal/testkit/gdsbytes"
	"github.com/oasispipe/oasispipe/pkg/archive"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

var addSamples = flag.Bool("add-samples", false, "write the samples that testdata lacks")

// everyKind returns a layout with each kind of element that the general model tells apart.
func everyKind() pipe.Buffer {
	var arc []geom.Point
	for i := range int64(40) {
		arc = append(arc, geom.Pt(100*i, i*i*i/7))
	}
	curve, _ := layout.NewPolygon(layout.Layer{Number: 2}, append(arc, geom.Pt(0, 9000)))
	mirrored, _ := curve.Oriented(geom.Mirror | 1)
	comb, _ := layout.NewPolygon(layout.Layer{Number: 2}, []geom.Point{{}, {X: 50}, {X: 50, Y: 30}, {X: 40, Y: 30}, {X: 40, Y: 10}, {X: 10, Y: 10}, {X: 10, Y: 20}, {Y: 30}})
	named := []layout.Property{layout.GDSProperty(1, "net7")}
	shapes := []layout.Shape{
		curve, mirrored, comb,
		{Kind: layout.Rect, Size: geom.Pt(10, 20), Props: named},
		{Kind: layout.Circle, Radius: 15},
		{Kind: layout.Path, Points: arc[:5], Width: 10, Begin: -5, End: 25},
		{Kind: layout.Node, Points: arc[:2]},
		{Kind: layout.Text, Text: "VDD", Style: layout.TextStyle{Presentation: 5, Transform: geom.Transform{Orient: 3, Mag: 0.5}}},
		{Kind: layout.Placement, Cell: "leaf", Transform: geom.Transform{Angle: 30, Mag: 2}},
		{Kind: layout.VendorGeometry, Attribute: 4, Text: "\x00\x01"},
	}
	records := pipe.Buffer{&layout.Header{Unit: 1000, Origin: layout.GDSII}, &layout.Cell{Name: "leaf"}, &layout.Cell{Name: "top", Props: named}}
	for i, shape := range shapes {
		var at []geom.Point
		for k := range int64(24) {
			at = append(at, geom.Pt(k*k%13*35, int64(i)*5+k/3*k*10))
		}
		lattice := &layout.Repetition{N: 3, M: 4, A: geom.Pt(700, 0), B: geom.Pt(0, 900)}
		records = append(records, &layout.Element{Shape: shape, At: at}, &layout.Element{Shape: shape, At: at[:1], Rep: lattice})
	}
	return records
}

// spelt returns a GDSII file whose rectangles stand in no simple order, with one of them moved by shift.
func spelt(shift int32) []byte {
	var elements []string
	for i := range int32(600) {
		x, y := i*37%101*20, i*11%53*30
		if i == 300 {
			x += shift
		}
		elements = append(elements, gdsbytes.Boundary(x, y, x, y+5, x+i%3+5, y+5, x+i%3+5, y, x, y))
	}
	elements = append(elements, gdsbytes.Boundary(9, 9, 0, 0, 9, 0, 9, 9), gdsbytes.Array("leaf", 2, 3, 0, 0, 20, 0, 0, 60), gdsbytes.Boundary(1, 2))
	return []byte(gdsbytes.Top(elements...))
}

// A sample is a stored archive, and what its members must be for ever.
type sample struct {
	name    string
	effort  layout.Effort
	layouts []pipe.Buffer
	files   [][]byte
}

func samples() []sample {
	revised := everyKind()
	revised = append(revised, rects([]geom.Point{{X: 1}}, nil)[2])
	disturbed := func(s style) []pipe.Buffer {
		l := newLogic(uint64(s), s, 5)
		l.disturb(12)
		return []pipe.Buffer{l.records()}
	}
	return []sample{
		{name: "general-1", layouts: []pipe.Buffer{everyKind(), revised}},
		{name: "routed-1-strips", layouts: disturbed(asStrips)},
		{name: "routed-1-paths", layouts: disturbed(asPaths), effort: layout.Smallest},
		{name: "groups-1", layouts: disturbed(flatStrips), effort: layout.Fast},
		{name: "exact-1", files: [][]byte{spelt(0), spelt(1), []byte("no layout\n"), []byte(strings.Repeat("Zstandard ", 2000))}, effort: layout.Fast},
	}
}

func (s sample) path() string { return filepath.Join("testdata", s.name+".opk") }

func memberName(i int) string { return string(rune('a' + i)) }

func (s sample) pack(t *testing.T) []byte {
	return write(t, archive.WriterOptions{Effort: s.effort}, func(w *archive.Writer) {
		for i, records := range s.layouts {
			must(t, w.AddLayout(archive.Member{Name: memberName(i)}, records.Source()))
		}
		for i, file := range s.files {
			must(t, w.AddBytes(archive.Member{Name: memberName(i)}, bytes.NewReader(file)))
		}
	})
}

func TestStoredSamplesStillOpen(t *testing.T) {
	for _, s := range samples() {
		if _, err := os.Stat(s.path()); err != nil && *addSamples {
			must(t, os.WriteFile(s.path(), s.pack(t), 0o644))
		}
		data, err := os.ReadFile(s.path())
		must(t, err)
		r := open(t, data)
		for i, records := range s.layouts {
			testkit.Same(t, records, unpack(t, r, memberName(i)))
		}
		for i, file := range s.files {
			if !bytes.Equal(file, unpackBytes(t, r, memberName(i))) {
				t.Errorf("%s: file %d has other bytes", s.name, i)
			}
		}
		if now := len(s.pack(t)); now > len(data)+len(data)/50 {
			t.Errorf("%s takes %d bytes now, and took %d", s.name, now, len(data))
		}
	}
}
