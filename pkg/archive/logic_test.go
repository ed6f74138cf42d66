package archive_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/archive"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/group"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/lift"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/routed"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/strip"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A style is a way to draw the same routed logic.
type style int

const (
	asStrips style = iota
	asPaths
	flatStrips
	flatPaths
)

func (s style) isFlat() bool   { return s >= flatStrips }
func (s style) hasPaths() bool { return s == asPaths || s == flatPaths }

// A logic is rows of cells with nets on two layers, in a made-up process.
// The stored samples were made from it, so what it draws must stay as it is.
type logic struct {
	style
	random *rand.Rand
	// pitch is that of the tracks; a row is rowTracks of them high.
	pitch         int64
	metals, cuts  []layout.Layer
	library       content.Library
	top           content.Builder
	taken         map[[3]int64]bool
	pins          []geom.Point
	polygons      [3][]strip.Box
	netProperties []layout.Property
}

const rowTracks = 8

var outlineLayer = layout.Layer{Number: 1}

func newLogic(seed uint64, s style, rows int64) *logic {
	l := &logic{style: s, random: rand.New(rand.NewPCG(seed, 1)), pitch: 24 * int64(7+seed%5), library: content.Library{}, taken: map[[3]int64]bool{}}
	for i := range uint64(3) {
		l.metals = append(l.metals, layout.Layer{Number: 100 - 7*i + seed, Type: seed})
		l.cuts = append(l.cuts, layout.Layer{Number: 200 + i, Type: 3})
	}
	l.drawLibrary()
	for row := range rows {
		l.drawRow(row, 40*rows)
	}
	for i := 0; i+3 < len(l.pins); i += 4 {
		l.drawNet(i, l.pins[i], l.pins[i+2])
		l.drawNet(i+1, l.pins[i+1], l.pins[i+3])
	}
	return l
}

func (l *logic) pad(at geom.Point, size int64) geom.Box {
	return geom.Box{Min: at.Sub(geom.Pt(size/2, size/2)), Max: at.Add(geom.Pt(size/2, size/2))}
}

func (l *logic) drawLibrary() {
	p := l.pitch
	for width := int64(2); width < 8; width++ {
		var cell content.Builder
		cell.AddRect(outlineLayer, geom.Box{Max: geom.Pt(width*p, rowTracks*p)})
		for x := range width {
			cell.AddRect(layout.Layer{Number: 2}, l.pad(geom.Pt(x*p+p/2, 0), p/3))
			gate, at := layout.NewPolygon(layout.Layer{Number: 3}, []geom.Point{{Y: p}, {X: p / 2, Y: p}, {X: p / 2, Y: 2 * p}, {X: p / 4, Y: 2 * p}, {X: p / 4, Y: 5*p + x}, {Y: 5*p + x}})
			cell.Add(&gate, nil, at.Add(geom.Pt(x*p+p/8, 0)))
		}
		l.library[fmt.Sprint("gate", width)] = cell.Elements()
	}
	for level := range 2 {
		var cell content.Builder
		cell.AddRect(l.cuts[level], l.pad(geom.Point{}, p/3))
		cell.AddRect(l.metals[level], l.pad(geom.Point{}, p/2))
		cell.AddRect(l.metals[level+1], l.pad(geom.Point{}, p/2))
		l.library[fmt.Sprint("via", level)] = cell.Elements()
	}
}

func (l *logic) place(name string, o geom.Orient, at geom.Point, props []layout.Property) {
	if !l.isFlat() {
		l.top.Add(&layout.Shape{Kind: layout.Placement, Cell: name, Transform: geom.Transform{Orient: o}, Props: props}, nil, at)
		return
	}
	for _, e := range l.library[name] {
		shape, shift := e.Oriented(o)
		for _, p := range e.At {
			l.top.Add(&shape, nil, at.Add(o.Apply(p)).Add(shift))
		}
	}
}

func (l *logic) drawRow(row, tracks int64) {
	for x := int64(0); x < tracks; {
		width := 2 + l.random.Int64N(6)
		o := geom.Mirror * geom.Orient(row%2)
		name := fmt.Sprintf("_%05d_", row*tracks+x)
		l.place(fmt.Sprint("gate", width), o, geom.Pt(x, (row+row%2)*rowTracks).Mul(l.pitch), []layout.Property{layout.GDSProperty(7, name)})
		l.pins = append(l.pins, geom.Pt(x+l.random.Int64N(width), row*rowTracks+1+l.random.Int64N(rowTracks-2)))
		x += width
	}
}

func (l *logic) centre(track geom.Point) geom.Point {
	return track.Mul(l.pitch).Add(geom.Pt(l.pitch/2, l.pitch/2))
}

// drawNet joins two pins, given in tracks, if the way is free: along level 1, up to level 2, and back.
func (l *logic) drawNet(number int, from, to geom.Point) {
	turn := from.X + (to.X-from.X)/2
	corners := []geom.Point{from, {X: turn, Y: from.Y}, {X: turn, Y: to.Y}, to}
	levels := []int64{1, 2, 1}
	if to.X < from.X+2 || from.Y == to.Y {
		return
	}
	var way [][3]int64
	for i, level := range levels {
		b := geom.Bounds(corners[i : i+2])
		for x := b.Min.X; x <= b.Max.X; x++ {
			for y := b.Min.Y; y <= b.Max.Y; y++ {
				way = append(way, [3]int64{x, y, level})
			}
		}
	}
	for _, square := range way {
		if l.taken[square] {
			return
		}
	}
	for _, square := range way {
		l.taken[square] = true
	}
	l.netProperties = []layout.Property{layout.GDSProperty(1, fmt.Sprintf("bus[%d]", number))}
	for i, corner := range corners {
		l.drawVia(min(i%3, 1), l.centre(corner))
	}
	for i, level := range levels {
		l.drawWire(level, l.centre(corners[i]), l.centre(corners[i+1]))
	}
	for level, solid := range l.polygons {
		for _, b := range new(strip.Cutter).Cut(nil, solid, nil) {
			l.top.AddRect(l.metals[level], routed.GeomBox(b))
		}
		l.polygons[level] = nil
	}
}

func (l *logic) drawVia(level int, at geom.Point) {
	if l.hasPaths() {
		l.place(fmt.Sprint("via", level), 0, at, nil)
		return
	}
	l.top.AddRect(l.cuts[level], l.pad(at, l.pitch/3))
	for _, side := range []int{level, level + 1} {
		l.polygons[side] = append(l.polygons[side], routed.Box(l.pad(at, l.pitch/2)))
	}
}

func (l *logic) drawWire(level int64, from, to geom.Point) {
	width := l.pitch / 3
	if !l.hasPaths() {
		l.polygons[level] = append(l.polygons[level], strip.Around(routed.Point(from), routed.Point(to), int(width)))
		return
	}
	path := layout.Shape{Kind: layout.Path, Layer: l.metals[level], Points: []geom.Point{{}, to.Sub(from)}, Width: width, Begin: width / 2, End: width / 2, Props: l.netProperties}
	l.top.Add(&path, nil, from)
}

// addTaps adds two rows below, with a tap at every 16th track. Its metal is in the way of wires.
func (l *logic) addTaps() {
	p := l.pitch
	var tap content.Builder
	tap.AddRect(outlineLayer, geom.Box{Max: geom.Pt(4*p, rowTracks*p)})
	hook, at := layout.NewPolygon(l.metals[1], []geom.Point{{Y: p}, {X: 3 * p, Y: p}, {X: 3 * p, Y: 3 * p}, {X: 2 * p, Y: 3 * p}, {X: 2 * p, Y: 2 * p}, {Y: 2 * p}})
	tap.Add(&hook, nil, at)
	l.library["tap"] = tap.Elements()
	for row := int64(-2); row < 0; row++ {
		for x := int64(0); x < 16*18; x += 16 {
			l.place("tap", 0, geom.Pt(x, row*rowTracks).Mul(p), nil)
			l.place(fmt.Sprint("gate", 2+l.random.IntN(6)), 0, geom.Pt(x+4, row*rowTracks).Mul(p), nil)
		}
	}
}

// disturb adds what no router draws: stacked and shifted copies of its shapes, and it drops others.
func (l *logic) disturb(count int) {
	elements := l.top.Elements()
	for range count {
		e := elements[l.random.IntN(len(elements))]
		at := e.At[l.random.IntN(len(e.At))]
		shifts := []int64{0, 0, 1, l.pitch / 3, l.pitch, -l.pitch, 1 << 20}
		e.At = append(e.At, at.Add(geom.Pt(shifts[l.random.IntN(len(shifts))], shifts[l.random.IntN(len(shifts))])))
		e.At = e.At[l.random.IntN(2):]
	}
}

func (l *logic) records() pipe.Buffer {
	records := pipe.Buffer{&layout.Header{Unit: 1000}}
	add := func(name string, elements content.Elements) {
		records = append(records, &layout.Cell{Name: name})
		for _, e := range elements {
			records = append(records, &layout.Element{Shape: e.Shape, At: slices.Clone(e.At)})
		}
	}
	add("logic", l.top.Elements())
	for _, name := range slices.Sorted(maps.Keys(l.library)) {
		add(name, l.library[name])
	}
	return records
}

func TestRoutedLogicIsUnderstoodInEveryStyle(t *testing.T) {
	for s := range flatPaths + 1 {
		l := newLogic(uint64(s), s, 8)
		elements := l.top.Elements()
		library := l.library
		if s.isFlat() {
			h := group.FindRows(elements)
			if h == nil || len(h.Groups) != 6 || !h.Holds(elements) {
				t.Fatalf("style %d: the six gates were not found: %v", s, h != nil)
			}
			elements = h.Top
			for number, members := range h.Groups {
				library[group.Name(number)] = members
			}
		}
		design := lift.Lift(t.Context(), elements, library)
		if design == nil {
			t.Fatalf("style %d was not taken for routed logic", s)
		}
		if left := content.Copies(design.Rest); left > 0 || design.Paths != s.hasPaths() || design.Levels[1].Metal != l.metals[1] {
			t.Errorf("style %d: %d copies are unexplained, with the levels %v", s, left, design.Levels)
		}
	}
}

func TestDisturbedLogicComesBack(t *testing.T) {
	for seed := range uint64(16) {
		l := newLogic(seed, style(seed%4), 6)
		l.disturb(int(seed / 4 * 40))
		records := l.records()
		testkit.Same(t, records, unpack(t, open(t, pack(t, archive.WriterOptions{Effort: layout.Effort(seed % 3)}, records)), ""))
	}
}

func TestTapsAreFixedAndBlockTheirMetal(t *testing.T) {
	l := newLogic(1, asStrips, 4)
	l.addTaps()
	design := lift.Lift(t.Context(), l.top.Elements(), l.library)
	if design == nil {
		t.Fatal("it was not taken for routed logic")
	}
	bar := []strip.Box{routed.Box(geom.Box{Min: geom.Pt(0, l.pitch), Max: geom.Pt(3*l.pitch, 2*l.pitch)})}
	for _, in := range design.Instances {
		if isTap := in.Master.Name == "tap"; in.Fixed != isTap || isTap && !slices.Equal(in.Master.Obstacles, bar) {
			t.Fatalf("%+v of %+v", in, in.Master)
		}
	}
	records := l.records()
	testkit.Same(t, records, unpack(t, open(t, pack(t, archive.WriterOptions{}, records)), ""))
}

func TestManyPowerViasDoNotTurnTheStackOver(t *testing.T) {
	l := newLogic(0, asStrips, 8)
	for name, elements := range l.library {
		pin := &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Layer: l.metals[0], Size: geom.Pt(9, 9)}, At: []geom.Point{{}}}
		l.library[name] = append(elements, pin)
	}
	for i := range int64(400) {
		at := l.centre(geom.Pt(2*i, -2))
		l.top.AddRect(l.cuts[1], l.pad(at, l.pitch/3))
		l.top.AddRect(l.metals[1], l.pad(at, l.pitch/2))
		l.top.AddRect(l.metals[2], l.pad(at, l.pitch/2))
	}
	if design := lift.Lift(t.Context(), l.top.Elements(), l.library); design == nil || design.Levels[0].Metal != l.metals[0] {
		t.Error("the pins' layer is not the lowest")
	}
}

func TestCutsWhoseRailIsElsewhereDoNotHideTheStack(t *testing.T) {
	l := newLogic(0, asStrips, 8)
	for i := range int64(40) {
		at := l.centre(geom.Pt(2*i, -2))
		l.top.AddRect(l.cuts[1], l.pad(at, l.pitch/3))
		l.top.AddRect(l.metals[2], l.pad(at, l.pitch/2))
	}
	if design := lift.Lift(t.Context(), l.top.Elements(), l.library); design == nil || content.Copies(design.Rest) != 80 {
		t.Errorf("the design is %v", design != nil)
	}
}
