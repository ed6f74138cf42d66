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
	for _, values := range all {
		rule, err := values.Rule(1000, false)
		if err != nil {
			return nil, err
		}
		rules = append(rules, rule)
	}
	return rules, err
}

func TestSampleInManySpellings(t *testing.T) {
	layers := func(list string) layout.LayerSet {
		set, err := layout.ParseLayers(list)
		if err != nil {
			t.Fatal(err)
		}
		return set
	}
	want := []fill.Rule{{
		Name: "8/0", Layers: layers("8/0"), FillLayer: layout.Layer{Number: 8, Type: 22}, KeepOut: 500, Window: 100000, Dissection: 4,
		Squares: []fill.Square{{Size: 5000, Pitch: 6000}, {Size: 2000, Pitch: 2500}}, Density: &fill.Bounds{Least: 0.35, Greatest: 0.6},
	}, {
		Name: "10/0", Layers: layers("10/0"), Avoid: layers("10/23"), FillLayer: layout.Layer{Number: 10}, KeepOut: 1000, Window: 100000, Dissection: 2,
		Squares: []fill.Square{{Size: 2000, Pitch: 2500, Stagger: -700}}, Area: geom.Box{Min: geom.Pt(-1000, 0), Max: geom.Pt(500000, 300000)},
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

func TestFaultsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"# nothing":                           "no rule",
		"layer 8/0\nsise 2":                   `line 2: "sise" is not a setting`,
		"layer 8/0\nsize 2\nsize 3":           "line 3: size is set already on line 2",
		"layer 8/0\nsize":                     "line 2: size needs a value",
		"layer 8/0\nsize 2":                   "line 2: size: a size needs a pitch",
		"layer 8/0\nsize 2\npitch 2,5":        "line 3: pitch: \"2,5\" is 2 lengths for 1 sizes",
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
