package fill

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// The other layers of a deck.
var (
	slit, gate, gateDummy = layout.Layer{Number: 1, Type: 24}, layout.Layer{Number: 2}, layout.Layer{Number: 2, Type: 22}
	contact, well         = layout.Layer{Number: 3}, layout.Layer{Number: 4}
	seal, dieMark         = layout.Layer{Number: 5}, layout.Layer{Number: 5, Type: 4}
)

// rim is the distance from the die's edge to the inside of the seal ring.
const rim = 9

func only(t testing.TB, layer layout.Layer) layout.LayerSet {
	t.Helper()
	set, err := layout.ParseLayers(layer.String())
	if err != nil {
		t.Fatal(err)
	}
	return set
}

// A deck is a die of boxes from the origin, with two rules that share their cells.
type deck struct {
	boxes map[layout.Layer][]geom.Box
	rules []Rule
}

func newDeck(t testing.TB, random *rand.Rand) deck {
	t.Helper()
	d := deck{boxes: map[layout.Layer][]geom.Box{dieMark: {{Max: geom.Pt(side, side)}}}}
	for _, b := range [][4]int64{{5, 5, rim, side - 5}, {side - rim, 5, side - 5, side - 5}, {5, 5, side - 5, rim}, {5, side - rim, side - 5, side - 5}} {
		d.boxes[seal] = append(d.boxes[seal], geom.Box{Min: geom.Pt(b[0], b[1]), Max: geom.Pt(b[2], b[3])})
	}
	for _, layer := range []layout.Layer{metal, metal, slit, gate, contact, well, dummy} {
		most := int64(25)
		if layer == well {
			most = 100
		}
		for range random.IntN(6) {
			at := geom.Pt(random.Int64N(side-most), random.Int64N(side-most))
			d.boxes[layer] = append(d.boxes[layer], geom.Box{Min: at, Max: at.Add(geom.Pt(1+random.Int64N(most), 1+random.Int64N(most)))})
		}
	}
	common := Rule{Die: only(t, dieMark), Ring: only(t, seal), Window: 60 + random.Int64N(90), Step: 20 + random.Int64N(40), AllowEmpty: true}
	lead, bar := common, common
	lead.Layers = only(t, metal)
	lead.FillLayer = dummy
	lead.Slits = only(t, slit)
	lead.Tile = 15 + random.Int64N(40)
	lead.Objective = Even
	lead.KeepOut, lead.Inset = random.Int64N(3), random.Int64N(4)
	lead.Distances = []Distance{{Layers: only(t, contact), Least: random.Int64N(6)}, {Layers: only(t, well), Least: random.Int64N(4), Edges: true}}
	coarse := Rectangle{Pitch: geom.Pt(8, 7), Offset: geom.Pt(random.Int64N(30)-15, random.Int64N(30)-15), Stagger: max(random.Int64N(8)-4, 0)}
	for _, size := range []geom.Point{{X: 4, Y: 4}, {X: 5, Y: 6}, {X: 5, Y: 5}}[:1+random.IntN(3)] {
		coarse.Size = size
		lead.Rectangles = append(lead.Rectangles, coarse)
		bar.Rectangles = append(bar.Rectangles, Rectangle{Size: geom.Pt(7, size.Y-2)})
	}
	lead.Rectangles = append(lead.Rectangles, Rectangle{Size: geom.Pt(2, 2), Pitch: geom.Pt(3, 3)})
	bar.Rectangles = append(bar.Rectangles, Rectangle{})
	bar.Layers = only(t, gate)
	bar.FillLayer = gateDummy
	bar.Joined = true
	bar.KeepOut = random.Int64N(5)
	d.rules = []Rule{lead, bar}
	return d
}

func (d deck) records() pipe.Buffer {
	records := pipe.Buffer{&layout.Header{Unit: 1}, &layout.Cell{Name: "top"}}
	for _, layer := range []layout.Layer{dieMark, seal, metal, dummy, slit, gate, contact, well} {
		for _, b := range d.boxes[layer] {
			records = append(records, &layout.Element{Shape: rectangle(layer, b.Size()), At: []geom.Point{b.Min}})
		}
	}
	return records
}

// run returns the new shapes by layer.
func (d deck) run(t *testing.T) (map[layout.Layer][]geom.Box, Report) {
	t.Helper()
	var report Report
	stage := func(dst layout.Sink, src layout.Source) (err error) {
		report, err = Run(dst, src, Options{Rules: d.rules})
		return err
	}
	out := testkit.Apply(t, stage, d.records())
	if !reflect.DeepEqual(out, testkit.Apply(t, stage, d.records())) {
		t.Fatal("two runs differ")
	}
	l, err := store.Load(out.Source(), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	added := map[layout.Layer][]geom.Box{}
	err = l.Flatten(l.Node("top"), nil, func(e *layout.Element) error {
		for at := range e.Copies() {
			added[e.Layer] = append(added[e.Layer], geom.Box{Min: at, Max: at.Add(e.Size)})
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	if err := l.Close(); err != nil {
		t.Fatal(err)
	}
	for layer, boxes := range d.boxes {
		for _, b := range boxes {
			k := slices.Index(added[layer], b)
			if k < 0 {
				t.Fatalf("%v on %v is gone", b, layer)
			}
			added[layer] = slices.Delete(added[layer], k, k+1)
		}
	}
	return added, report
}

type pixels [side][side]bool

func (p *pixels) paint(boxes []geom.Box, on bool) *pixels {
	for _, b := range boxes {
		for y := b.Min.Y; y < b.Max.Y; y++ {
			for x := b.Min.X; x < b.Max.X; x++ {
				p[y][x] = on
			}
		}
	}
	return p
}

func (p *pixels) density(b geom.Box) float64 {
	n := 0
	for _, row := range p[b.Min.Y:b.Max.Y] {
		for _, on := range row[b.Min.X:b.Max.X] {
			if on {
				n++
			}
		}
	}
	return float64(n) / float64(b.Size().X*b.Size().Y)
}

// uniform reports whether all pixels on and less than a distance from a box are alike.
func (p *pixels) uniform(b geom.Box, distance int64) bool {
	around := b.Grown(distance)
	for y := around.Min.Y; y < around.Max.Y; y++ {
		for x := around.Min.X; x < around.Max.X; x++ {
			pixel := geom.Box{Min: geom.Pt(x, y), Max: geom.Pt(x+1, y+1)}
			if p[y][x] != p[b.Min.Y][b.Min.X] && near(b, pixel, distance) {
				return false
			}
		}
	}
	return true
}

// checkPlaces holds the new shapes to all distances.
func (d deck) checkPlaces(t *testing.T, added map[layout.Layer][]geom.Box) {
	t.Helper()
	lead := d.rules[0]
	apart := func(b geom.Box, from []geom.Box, distance int64, what string) {
		if slices.ContainsFunc(from, func(c geom.Box) bool { return near(b, c, distance) }) {
			t.Fatalf("%v is less than %d from %s", b, distance, what)
		}
	}
	border := rim + lead.Inset
	wells := new(pixels).paint(d.boxes[well], true)
	inside := geom.Box{Min: geom.Pt(border, border), Max: geom.Pt(side-border, side-border)}
	for k, b := range added[dummy] {
		apart(b, d.boxes[metal], lead.KeepOut, "the design")
		apart(b, d.boxes[slit], 0, "a slit")
		apart(b, d.boxes[contact], lead.Distances[0].Least, "a contact")
		apart(b, d.boxes[dummy], 1, "old fill")
		apart(b, added[dummy][:k], 1, "other fill")
		if b.Intersect(inside) != b || !wells.uniform(b, lead.Distances[1].Least) {
			t.Fatalf("%v is outside the ring, or by the edge of a well", b)
		}
	}
	for k, b := range added[gateDummy] {
		apart(b, d.boxes[gate], d.rules[1].KeepOut, "a gate")
		apart(b, d.boxes[dummy], 1, "old fill")
		apart(b, added[gateDummy][:k], 1, "another bar")
		under := slices.DeleteFunc(slices.Clone(added[dummy]), func(c geom.Box) bool { return !near(b, c, 1) })
		if len(under) != 1 || b.Min.X >= under[0].Min.X || b.Max.X <= under[0].Max.X || b.Min.Y <= under[0].Min.Y || b.Max.Y >= under[0].Max.Y {
			t.Fatalf("the bar %v does not cross one shape: %v", b, under)
		}
	}
}

// checkDensities holds the report to the pixels, and returns the number of failures.
func (d deck) checkDensities(t *testing.T, added map[layout.Layer][]geom.Box, report Report) (failing int) {
	t.Helper()
	for k, design := range []layout.Layer{metal, gate} {
		rule, got := d.rules[k], report.Layers[k]
		before := new(pixels).paint(d.boxes[design], true).paint(d.boxes[rule.FillLayer], true)
		if design == metal {
			before.paint(d.boxes[slit], false)
		}
		after := new(*before).paint(added[rule.FillLayer], true)
		check := func(w Window, box geom.Box, bounds [2]float64) {
			outside := w.After < bounds[0] || w.After > bounds[1]
			if w.Before != before.density(box) || w.After != after.density(box) || w.After > max(w.Before, bounds[1]) || outside != (w.Cause != "") {
				t.Fatalf("%v on %v: %+v for %v; the pixels give %v to %v", box, design, w, bounds, before.density(box), after.density(box))
			}
			if outside {
				failing++
			}
		}
		check(got.Die.Window, geom.Box{Max: geom.Pt(side, side)}, got.Die.Bounds)
		along := starts(rule.Window, rule.Step)
		for w := range len(along) * len(along) {
			at := geom.Pt(along[w%len(along)], along[w/len(along)])
			check(got.Density.Windows[w], geom.Box{Min: at, Max: at.Add(geom.Pt(rule.Window, rule.Window))}, got.Density.Bounds)
		}
		if tile := d.rules[0].Tile; got.Tiles.After[0] != after.density(geom.Box{Max: geom.Pt(tile, tile)}) || got.Squares != int64(len(added[rule.FillLayer])) {
			t.Fatalf("%v: the first tile or the number of shapes is wrong: %+v", design, got)
		}
	}
	return failing
}

func decks(t *testing.T, n int, test func(*testing.T, *rand.Rand, deck)) {
	for seed := range n {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := testkit.Rand(seed)
			test(t, random, newDeck(t, random))
		})
	}
}

func TestEvenFillKeepsTheRulesUnderAnyBounds(t *testing.T) {
	decks(t, 40, func(t *testing.T, random *rand.Rand, d deck) {
		bounds := func() *Bounds {
			least := 0.4 * random.Float64()
			return &Bounds{least, least + 0.02 + 0.2*random.Float64()}
		}
		d.rules[0].Density, d.rules[0].DieDensity = bounds(), bounds()
		d.rules[0].Margin = 0.01 * random.Float64()
		d.rules[1].Density = bounds()
		added, report := d.run(t)
		d.checkPlaces(t, added)
		d.checkDensities(t, added, report)
	})
}

// Bounds a little under what all sites give must be met.
func TestEvenFillMeetsWhatCanBeMet(t *testing.T) {
	decks(t, 25, func(t *testing.T, random *rand.Rand, d deck) {
		d.rules[0].Max = true
		_, full := d.run(t)
		share := 0.3 + 0.7*random.Float64()
		d.rules[0].Max = false
		for k, layer := range full.Layers {
			d.rules[k].Density = &Bounds{share * layer.Density.After.Least, 1}
			d.rules[k].DieDensity = &Bounds{share * layer.Die.After, 1}
		}
		added, report := d.run(t)
		d.checkPlaces(t, added)
		if failing := d.checkDensities(t, added, report); failing > 0 {
			t.Errorf("%d bounds fail at %v of all sites", failing, share)
		}
		d.rules[0].DieDensity.Least = full.Layers[0].Die.After + 0.01
		_, report = d.run(t)
		if die := report.Layers[0].Die; die.Cause != "too_few_sites" || die.Reach != full.Layers[0].Die.After {
			t.Errorf("%+v, where all sites give %v", die, full.Layers[0].Die.After)
		}
	})
}

func TestEvenFillLevelsTilesAndKeepsItsMargin(t *testing.T) {
	d := newDeck(t, testkit.Rand(1))
	d.boxes = map[layout.Layer][]geom.Box{dieMark: d.boxes[dieMark]}
	// The left half has a quarter covered already.
	for y := int64(0); y < side; y += 40 {
		d.boxes[metal] = append(d.boxes[metal], geom.Box{Min: geom.Pt(0, y), Max: geom.Pt(side/2, y+10)})
	}
	d.rules = []Rule{{
		Layers: only(t, metal), FillLayer: dummy, Die: only(t, dieMark), Squares: []Square{{Size: 1, Pitch: 1}},
		Objective: Even, Tile: 40, DieDensity: &Bounds{0.4, 0.6}, Margin: 0.05,
	}}
	added, report := d.run(t)
	got := report.Layers[0]
	covered := new(pixels).paint(d.boxes[metal], true).paint(added[dummy], true)
	if got.Die.After < 0.45 || got.Die.After > 0.55 || got.Tiles.Deviation > 0.06 {
		t.Errorf("die %+v, deviation %v", got.Die, got.Tiles.Deviation)
	}
	for y := int64(10); y < side; y += 40 {
		for x := int64(0); x < side; x += 8 {
			if density := covered.density(geom.Box{Min: geom.Pt(x, y), Max: geom.Pt(x+8, y+8)}); density < 0.2 || density > 0.6 {
				t.Fatalf("the open ground at (%d, %d) has %v", x, y, density)
			}
		}
	}
}

// The windows over a slab are full at once, which starves those beside them
// unless fill moves from tile to tile.
func TestEvenFillMeetsNarrowBounds(t *testing.T) {
	d := deck{boxes: map[layout.Layer][]geom.Box{dieMark: {{Max: geom.Pt(side, side)}}}}
	for _, at := range []geom.Point{{X: 30, Y: 50}, {X: 150, Y: 20}, {X: 110, Y: 160}} {
		d.boxes[metal] = append(d.boxes[metal], geom.Box{Min: at, Max: at.Add(geom.Pt(36, 36))})
	}
	d.rules = []Rule{{
		Layers: only(t, metal), FillLayer: dummy, Die: only(t, dieMark), Squares: []Square{{Size: 1, Pitch: 1}},
		Objective: Even, Window: 80, Step: 20, Inset: 10, Density: &Bounds{0.4, 0.43},
	}}
	_, report := d.run(t)
	if got := report.Layers[0].Density; len(got.Failing) > 0 {
		t.Errorf("%d windows fail, with %+v", len(got.Failing), got.After)
	}
}

// The objectives that place one size after another keep the same distances.
func TestLeastFillKeepsTheRulesOfADeck(t *testing.T) {
	decks(t, 20, func(t *testing.T, _ *rand.Rand, d deck) {
		d.rules = d.rules[:1]
		rule := &d.rules[0]
		rule.Objective = LeastFill
		rule.Density = &Bounds{0.08, 0.9}
		rule.Margin = 0.02
		rule.Ring = layout.LayerSet{}
		rule.Boundary = only(t, well)
		rule.Inset = 2
		rule.Distances[1].Least = 0
		d.boxes[well] = []geom.Box{{Min: geom.Pt(rim+2, rim+2), Max: geom.Pt(side-rim, 150)}, {Min: geom.Pt(rim+2, 100), Max: geom.Pt(200, side-rim)}}
		added, report := d.run(t)
		d.checkPlaces(t, added)
		wells := new(pixels).paint(d.boxes[well], true)
		for _, b := range added[dummy] {
			if wells.density(b) < 1 || !wells.uniform(b, rule.Inset) {
				t.Fatalf("%v is not within the boundary", b)
			}
		}
		if first := report.Layers[0].Density.Windows[0]; first.After < 0.1 {
			t.Errorf("%+v is within the margin", first)
		}
	})
}

func TestWrongOptionsAreErrors(t *testing.T) {
	for name, spoil := range map[string]func(lead, bar *Rule){
		"objective":   func(lead, _ *Rule) { lead.Objective = 9 },
		"method":      func(lead, _ *Rule) { lead.Method = 9 },
		"distance":    func(lead, _ *Rule) { lead.Distances[0].Least = -1 },
		"pitch":       func(lead, _ *Rule) { lead.Rectangles[0].Pitch.Y = 0 },
		"margin":      func(lead, _ *Rule) { lead.Margin = -0.1 },
		"tile":        func(lead, _ *Rule) { lead.Tile = -1 },
		"not even":    func(lead, _ *Rule) { lead.Objective = LeastFill },
		"few sizes":   func(_, bar *Rule) { bar.Rectangles = bar.Rectangles[1:] },
		"wide bar":    func(_, bar *Rule) { bar.Rectangles[0].Size.X = 9 },
		"other area":  func(_, bar *Rule) { bar.Area.Max = geom.Pt(200, 200) },
		"layer twice": func(_, bar *Rule) { bar.FillLayer = dummy },
	} {
		d := newDeck(t, testkit.Rand(1))
		d.rules[0].Max = true
		spoil(&d.rules[0], &d.rules[1])
		if _, err := Run(new(pipe.Buffer), d.records().Source(), Options{Rules: d.rules}); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
