package rules

import (
	"reflect"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/pkg/fill"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const sample = `# for all layers
window 100
keep-out 0.5

layer 8/0
fill-layer 8/22
size 5, 2
pitch 6, 2.5
density 0.35:0.6

layer 10/0
avoid 10/23
size 2
pitch 2.5
stagger -0.7
keep-out 1 # wider here
area -1,0,500,300
dissection 2
objective least-variation
amounts fixed
types restricted
max
`

func rulesOf(text string) (rules []fill.Rule, err error) {
	all, err := Parse(text)
	if err != nil {
		return nil, err
	}
	return Build(all, 1000, false)
}

func layers(t *testing.T, list string) layout.LayerSet {
	t.Helper()
	set, err := layout.ParseLayers(list)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func square(size, pitch, stagger int64) fill.Rectangle {
	return fill.Rectangle{Size: geom.Pt(size, size), Pitch: geom.Pt(pitch, pitch), Stagger: stagger}
}

func TestSampleInManySpellings(t *testing.T) {
	want := []fill.Rule{{
		Name: "8/0", Layers: layers(t, "8/0"), FillLayer: layout.Layer{Number: 8, Type: 22}, KeepOut: 500, Window: 100000, Dissection: 4,
		Rectangles: []fill.Rectangle{square(5000, 6000, 0), square(2000, 2500, 0)}, Density: &fill.Bounds{Least: 0.35, Greatest: 0.6},
	}, {
		Name: "10/0", Layers: layers(t, "10/0"), Avoid: layers(t, "10/23"), FillLayer: layout.Layer{Number: 10}, KeepOut: 1000, Window: 100000, Dissection: 2,
		Rectangles: []fill.Rectangle{square(2000, 2500, -700)}, Area: geom.Box{Min: geom.Pt(-1000, 0), Max: geom.Pt(500000, 300000)},
		Objective: fill.LeastVariation, Amounts: fill.Fixed, Types: 0b1110, Max: true,
	}}
	for _, text := range []string{
		sample, "\ufeff" + strings.ReplaceAll(sample, "\n", " \r\n\t"), strings.ToUpper(sample),
		strings.NewReplacer("window ", "window=", "keep-out ", "--keep_out = ", "size ", "size:\t", "0.35:0.6", `"35% : 60%"`, "max", "max yes").Replace(sample),
	} {
		if got, err := rulesOf(text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: %+v, %v", text, got, err)
		}
	}
}

const deck = `avoid 2/0
no-fill 160/0
die 39/4
ring 39/0
size 9
pitch 10

layer 1/0
name Activ
fill-layer 1/22
keep-out 0.4
avoid 3/0
avoid 5/0, 6/0: 1.1, 26/0:1, 4/0
avoid-edges 31/0
slit 1/24
size 3 x 2, 3X1
pitch 5x4
offset 0.5x0
size 1
pitch 1.5
offset 0
step 400
margin 1%

layer 5/0
same-cell
fill-layer 5/22
avoid none
no-fill None
ring none
allow-empty
size 4x1, 4×0.7
size none
die-density 15%:
`

func TestDeckLinesAddUp(t *testing.T) {
	want := []fill.Rule{{
		Name: "1/0", Title: "Activ", Layers: layers(t, "1/0"), FillLayer: layout.Layer{Number: 1, Type: 22}, Dissection: 4,
		KeepOut: 400, Avoid: layers(t, "2/0,3/0,4/0"), Slits: layers(t, "1/24"), Die: layers(t, "39/4"), Ring: layers(t, "39/0"),
		Distances: []fill.Distance{
			{Layers: layers(t, "5/0,6/0"), Least: 1100}, {Layers: layers(t, "26/0"), Least: 1000},
			{Layers: layers(t, "31/0"), Least: 400, Edges: true}, {Layers: layers(t, "160/0")},
		},
		Rectangles: []fill.Rectangle{
			{Size: geom.Pt(3000, 2000), Pitch: geom.Pt(5000, 4000), Offset: geom.Pt(500, 0)},
			{Size: geom.Pt(3000, 1000), Pitch: geom.Pt(5000, 4000), Offset: geom.Pt(500, 0)},
			square(1000, 1500, 0),
		},
		Step: 400000, Margin: 0.01, Objective: fill.Even,
	}, {
		Name: "5/0", Layers: layers(t, "5/0"), FillLayer: layout.Layer{Number: 5, Type: 22}, Dissection: 4, Die: layers(t, "39/4"),
		Rectangles: []fill.Rectangle{{Size: geom.Pt(4000, 1000)}, {Size: geom.Pt(4000, 700)}, {}},
		Joined:     true, AllowEmpty: true, DieDensity: &fill.Bounds{Least: 0.15, Greatest: 1},
	}}
	if got, err := rulesOf(deck); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%+v, %v\nwant %+v", got, err, want)
	}
}

func TestFlagsAddLayersAndReplaceTheRest(t *testing.T) {
	all, err := Parse(deck)
	if err != nil {
		t.Fatal(err)
	}
	flags := Values{"avoid": {{Text: "7/0"}}, "die": {{Text: "none"}}, "dissection": {{Text: "2"}}}
	rules, err := Build([]Values{flags.Over(all[0])}, 1000, false)
	if err != nil {
		t.Fatal(err)
	}
	if r := rules[0]; !reflect.DeepEqual(r.Avoid, layers(t, "2/0,3/0,4/0,7/0")) || !r.Die.All() || r.Step != 0 {
		t.Errorf("%+v", r)
	}
}

func TestPresetsAreRulesFiles(t *testing.T) {
	for _, name := range Presets() {
		text, err := Preset(strings.ToUpper(name))
		if err != nil {
			t.Fatal(err)
		}
		if rules, err := rulesOf(text); err != nil || len(rules) < 5 || !strings.Contains(text, "no sign-off deck") {
			t.Errorf("%s: %d rules, %v", name, len(rules), err)
		}
	}
}

func TestFaultsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"layer 8/0\navoid 6/0: 1,1":           "is not a length",
		"layer 8/0\navoid 6/0:":               "line 2: avoid:",
		"layer 8/0\navoid 6/0 1.1":            "line 2: avoid:",
		"layer 8/0\navoid 6/0: -1":            "negative",
		"layer 8/0\nsize none":                "line 2: size:",
		"layer 8/0\nsize 1x\npitch 2":         "line 2: size:",
		"layer 8/0\nstagger 1x2":              "only rows are shifted",
		"# nothing":                           "no rule",
		"layer 8/0\nsise 2":                   `line 2: "sise" is not a setting`,
		"layer 8/0\nwindow 2\nwindow 3":       "line 3: window is set already on line 2",
		"layer 8/0\nsize":                     "line 2: size needs a value",
		"layer 8/0\nsize 2":                   "line 2: size: a size needs a pitch",
		"layer 8/0\nsize 2\npitch 2,5":        "line 3: pitch: 2 lengths for 1 sizes",
		"layer 8/0\nsize 1,5\npitch 2,5":      "line 2: size: \"1,5\" may be one size or two",
		"keep-out 0.0001\nlayer 8/0":          "line 1: keep-out: 0.0001 um is off the layout's grid",
		"layer 8/0\ndensity 35:60":            "line 2: density: \"35\" is not between 0 and 1",
		"layer 8/0\ndensity 0,35:0,6":         "decimal point",
		"layer 8/*":                           "line 1: layer: this is no single layer",
		"layer 8/0\narea 5,5,1,9":             "line 2: area:",
		"layer 8/0\nmethod best":              "not one of greedy, random",
		"layer 8/0\nfill-layer 8\nkeep-out 1": "line 2: fill-layer:",
	} {
		if _, err := rulesOf(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Add(deck)
	f.Add("--Layer = '1-3/*'\r\nfill_layer: 1/1\nsize .3 1e-1\npitch .4\ndensity :60%\nmethod random\nseed 7\nirregular no")
	f.Fuzz(func(t *testing.T, text string) {
		rules, err := rulesOf(text)
		if err == nil && len(rules) == 0 {
			t.Fatal("neither a rule nor an error")
		}
		for _, r := range rules {
			if d := r.Density; r.Layers.All() || r.KeepOut < 0 || r.Window < 0 || r.Dissection < 1 || d != nil && (d.Least < 0 || d.Greatest > 1) {
				t.Fatalf("%+v was accepted", r)
			}
		}
	})
}
