package fill

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

var (
	metal = layout.Layer{Number: 1}
	dummy = layout.Layer{Number: 1, Type: 22}
)

// side is that of a scene, which is small enough to be measured by its pixels.
const side = 240

// A scene is a few boxes, some of them in a placed cell, and a rule for them.
type scene struct {
	records     pipe.Buffer
	design, old []geom.Box
	Rule
}

func newScene(t testing.TB, random *rand.Rand) scene {
	t.Helper()
	var s scene
	box := func(layer layout.Layer, most int64) (*layout.Element, geom.Box) {
		at := geom.Pt(random.Int64N(side)-100, random.Int64N(side)-100)
		size := geom.Pt(1+random.Int64N(most), 1+random.Int64N(most/3))
		return &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Layer: layer, Size: size}, At: []geom.Point{at}}, geom.Box{Min: at, Max: at.Add(size)}
	}
	o := geom.Orient(random.IntN(8))
	s.records = pipe.Buffer{&layout.Header{Unit: 1}, &layout.Cell{Name: "top"}, &layout.Element{
		Shape: layout.Shape{Kind: layout.Placement, Cell: "fill1", Transform: geom.Transform{Orient: o}}, At: []geom.Point{{X: 9}},
	}}
	for range random.IntN(3) {
		e, b := box(dummy, 20)
		s.records = append(s.records, e)
		s.old = append(s.old, b)
	}
	s.records = append(s.records, &layout.Cell{Name: "fill1"})
	for range 1 + random.IntN(40) {
		e, b := box(metal, 50)
		s.records = append(s.records, e)
		s.design = append(s.design, o.ApplyBox(b).Add(geom.Pt(9, 0)))
	}
	layers, err := layout.ParseLayers("1/0")
	if err != nil {
		t.Fatal(err)
	}
	size, r := 2+random.Int64N(4), 1+random.Int64N(4)
	s.Rule = Rule{
		Layers: layers, FillLayer: dummy, KeepOut: random.Int64N(6), Window: r * (15 + random.Int64N(10)), Dissection: r,
		Area:    geom.Box{Min: geom.Pt(-100, -100), Max: geom.Pt(side-100, side-100)},
		Squares: []Square{{size, size + random.Int64N(3), max(random.Int64N(7)-3, 0)}},
	}
	return s
}

// run returns the new squares, once it has checked that nothing else has changed.
func (s scene) run(t *testing.T) (squares []geom.Box, report LayerReport) {
	t.Helper()
	stage := func(dst layout.Sink, src layout.Source) error {
		all, err := Run(dst, src, Options{Rules: []Rule{s.Rule}, Price: true})
		if err == nil {
			report = all.Layers[0]
		}
		return err
	}
	out := testkit.Apply(t, stage, s.records)
	for _, record := range out {
		if e, ok := record.(*layout.Element); ok && !reptype.Set(s.Types).States(e.Rep) {
			t.Fatalf("types %b do not allow %+v", s.Types, e.Rep)
		}
	}
	if !reflect.DeepEqual(out, testkit.Apply(t, stage, s.records)) {
		t.Fatal("two runs differ")
	}
	added := testkit.Unfold(out, false)
	for line, n := range testkit.Unfold(s.records, false) {
		added[line] -= n
	}
	for line, n := range added {
		var b geom.Box
		var skip int64
		if n == 0 {
			continue
		}
		if _, err := fmt.Sscanf(line, `in "top": polygon 1/22 [(%d,%d) (%d,%d) (%d,%d)`, &b.Min.X, &b.Min.Y, &skip, &skip, &b.Max.X, &b.Max.Y); err != nil || n != 1 {
			t.Fatalf("%d more of %s: %v", n, line, err)
		}
		squares = append(squares, b)
	}
	if int64(len(squares)) != report.Squares {
		t.Fatalf("%d squares, and the report says %d", len(squares), report.Squares)
	}
	return squares, report
}

func near(a, b geom.Box, d int64) bool {
	dx, dy := max(a.Min.X-b.Max.X, b.Min.X-a.Max.X), max(a.Min.Y-b.Max.Y, b.Min.Y-a.Max.Y)
	return dx < 0 && dy < 0 || max(dx, 0)*max(dx, 0)+max(dy, 0)*max(dy, 0) < d*d
}

// sites returns the free sites of one size, the slow way.
func (s scene) sites(q Square) (free []geom.Box) {
	for y := s.Area.Min.Y; y+q.Size <= s.Area.Max.Y; y++ {
		for x := s.Area.Min.X; y%q.Pitch == 0 && x+q.Size <= s.Area.Max.X; x++ {
			b := geom.Box{Min: geom.Pt(x, y), Max: geom.Pt(x+q.Size, y+q.Size)}
			if (x-y/q.Pitch*q.Stagger)%q.Pitch == 0 &&
				!slices.ContainsFunc(s.design, func(c geom.Box) bool { return near(b, c, s.KeepOut) }) &&
				!slices.ContainsFunc(s.old, func(c geom.Box) bool { return near(b, c, q.Pitch-q.Size) }) {
				free = append(free, b)
			}
		}
	}
	return free
}

// starts returns where windows begin along a side of the scene.
func starts(window, step int64) (all []int64) {
	for at := int64(0); at+window < side; at += step {
		all = append(all, at)
	}
	return append(all, side-window)
}

// densities counts the pixels of each window.
func (s scene) densities(squares []geom.Box) (all []float64) {
	var covered [side][side]uint8
	for _, b := range slices.Concat(s.design, s.old, squares) {
		b = b.Intersect(s.Area)
		for y := b.Min.Y; y < b.Max.Y; y++ {
			for x := b.Min.X; x < b.Max.X; x++ {
				covered[y+100][x+100] = 1
			}
		}
	}
	for _, y := range starts(s.Window, s.Window/s.Dissection) {
		for _, x := range starts(s.Window, s.Window/s.Dissection) {
			n := 0
			for _, row := range covered[y:][:s.Window] {
				for _, pixel := range row[x:][:s.Window] {
					n += int(pixel)
				}
			}
			all = append(all, float64(n)/float64(s.Window*s.Window))
		}
	}
	return all
}

// check holds a run's squares and report to the rule.
func (s scene) check(t *testing.T, squares []geom.Box, report LayerReport) {
	t.Helper()
	free, gap := map[geom.Box]bool{}, map[int64]int64{}
	for _, q := range s.Squares {
		gap[q.Size] = q.Pitch - q.Size
		for _, b := range s.sites(q) {
			free[b] = true
		}
	}
	for k, b := range squares {
		if !free[b] {
			t.Fatalf("%v is no free site", b)
		}
		if len(s.Squares) > 1 && slices.ContainsFunc(squares[:k], func(c geom.Box) bool { return near(b, c, max(gap[b.Size().X], gap[c.Size().X])) }) {
			t.Fatalf("%v is too near other fill", b)
		}
	}
	before := s.densities(nil)
	after := s.densities(squares)
	failing := 0
	for w, got := range report.Density.Windows {
		if got.Before != before[w] || got.After != after[w] || !s.Max && after[w] > max(before[w], s.Density.Greatest) {
			t.Fatalf("window %+v, want %v to %v", got, before[w], after[w])
		}
		if !s.Max && (after[w] < s.Density.Least || after[w] > s.Density.Greatest) {
			failing++
		}
	}
	if len(report.Density.Failing) != failing || len(report.Density.Windows) != len(after) || report.FillAreaBound > report.FillArea+1e-6 {
		t.Fatalf("%d of %d windows fail; report: %+v", failing, len(after), report)
	}
}

// vary picks the method and the types.
func (s *scene) vary(random *rand.Rand) {
	s.Method = Method(random.IntN(5) / 4)
	s.Amounts = Amounts(random.IntN(4) % 3)
	s.Irregular = random.IntN(6) == 0
	s.Types = []uint16{0, 0, uint16(reptype.Restricted), uint16(random.IntN(1 << 12))}[random.IntN(4)]
}

func seeds(t *testing.T, n int, test func(*testing.T, *rand.Rand, scene)) {
	for seed := range n {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := testkit.Rand(seed)
			s := newScene(t, random)
			s.vary(random)
			test(t, random, s)
		})
	}
}

func TestMaxFillsEveryFreeSite(t *testing.T) {
	seeds(t, 30, func(t *testing.T, _ *rand.Rand, s scene) {
		s.Max = true
		squares, report := s.run(t)
		s.check(t, squares, report)
		if len(squares) != len(s.sites(s.Squares[0])) {
			t.Fatalf("%d squares on %d sites", len(squares), len(s.sites(s.Squares[0])))
		}
	})
}

// Some fill is known to meet these bounds, with nothing to spare.
func TestPlantedBoundsAreMet(t *testing.T) {
	seeds(t, 100, func(t *testing.T, random *rand.Rand, s scene) {
		s.Objective = Objective(random.IntN(2))
		target := 0.1 + 0.3*random.Float64()
		reach := 1.0
		var planted []geom.Box
		for _, b := range s.sites(s.Squares[0]) {
			// Error diffusion gives an even fill, and so narrow bounds.
			reach += 2 * target
			if reach >= 1 {
				planted = append(planted, b)
				reach--
			}
		}
		densities := s.densities(planted)
		s.Density = &Bounds{slices.Min(densities), slices.Max(densities)}
		squares, report := s.run(t)
		s.check(t, squares, report)
		if len(report.Density.Failing) > 0 {
			t.Fatalf("%+v: windows fail %v: %+v", s.Rule, *s.Density, report.Density.Failing)
		}
	})
}

func TestAnyBoundsAndSizesKeepTheRules(t *testing.T) {
	seeds(t, 50, func(t *testing.T, random *rand.Rand, s scene) {
		least := 0.6 * random.Float64()
		s.Density = &Bounds{least, least + 0.2*math.Pow(random.Float64(), 2)}
		s.Objective = Objective(random.IntN(2))
		if random.IntN(2) == 0 {
			size := 7 + random.Int64N(20)
			s.Squares = append(s.Squares, Square{size, size + random.Int64N(4), random.Int64N(3)})
		}
		squares, report := s.run(t)
		s.check(t, squares, report)
	})
}

func TestObjectivesDoWhatTheySay(t *testing.T) {
	s := newScene(t, testkit.Rand(3))
	s.Squares = []Square{{Size: 2, Pitch: 3}}
	s.KeepOut = 1
	s.Window, s.Dissection = 90, 3
	s.Density = &Bounds{0.3, 0.42}
	s.Amounts = Fixed
	_, least := s.run(t)
	s.Objective, s.Amounts = LeastVariation, ByWindow
	_, even := s.run(t)
	if least.FillArea > 1.02*least.FillAreaBound || even.FillArea < 1.2*least.FillArea {
		t.Errorf("least fill takes %v over the bound %v, and least variation %v", least.FillArea, least.FillAreaBound, even.FillArea)
	}
	if after := even.Density.After; after.Spread > 0.004 || after.Least < 0.41 {
		t.Errorf("least variation leaves %+v", after)
	}
}

func TestLargestSizeGoesFirst(t *testing.T) {
	s := newScene(t, testkit.Rand(3))
	s.Squares = []Square{{Size: 2, Pitch: 3}, {Size: 9, Pitch: 10}}
	s.Max = true
	squares, report := s.run(t)
	s.check(t, squares, report)
	large := s.sites(s.Squares[1])
	small := slices.DeleteFunc(s.sites(s.Squares[0]), func(b geom.Box) bool {
		return slices.ContainsFunc(large, func(c geom.Box) bool { return near(b, c, 1) })
	})
	if got := report.Sizes; got[0].Squares != int64(len(large)) || got[1].Squares != int64(len(small)) || len(small) == 0 {
		t.Errorf("%+v, want %d and %d squares", got, len(large), len(small))
	}
	// Small squares are for what large ones cannot do.
	s.Density = &Bounds{slices.Min(s.densities(large)), 1}
	s.Max = false
	_, report = s.run(t)
	if report.Sizes[1].Squares > 0 || len(report.Density.Failing) > 0 {
		t.Errorf("%+v, and %d windows fail", report.Sizes, len(report.Density.Failing))
	}
	s.Density.Least = slices.Min(s.densities(squares))
	_, report = s.run(t)
	if report.Sizes[1].Squares == 0 || len(report.Density.Failing) > 0 {
		t.Errorf("%+v, and %d windows fail", report.Sizes, len(report.Density.Failing))
	}
}

func TestRandomFillIsStatedBySamples(t *testing.T) {
	s := newScene(t, testkit.Rand(3))
	s.Method = Random
	s.Density = &Bounds{0.25, 1}
	var out pipe.Buffer
	report, err := Run(&out, s.records.Source(), Options{Rules: []Rule{s.Rule}, Price: true})
	if err != nil {
		t.Fatal(err)
	}
	var sampled int64
	for _, record := range out {
		if e, ok := record.(*layout.Element); ok && e.Sample != nil {
			if at, err := e.Sample.Unfold(); err != nil || !slices.Equal(at, e.At) {
				t.Fatalf("a sample does not unfold to its positions: %v", err)
			}
			sampled += e.Count()
		}
	}
	if layer := report.Layers[0]; sampled == 0 || sampled != layer.Squares || layer.Operator.BytesSaved <= 0 {
		t.Errorf("%d sampled squares; report: %+v, %+v", sampled, layer.Sizes, layer.Operator)
	}
	first, _ := s.run(t)
	s.Seed++
	if second, _ := s.run(t); len(first) != len(second) || !slices.ContainsFunc(second, func(b geom.Box) bool { return !slices.Contains(first, b) }) {
		t.Error("another seed must give the same amount on other sites")
	}
}
