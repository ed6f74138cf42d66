package tests

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/internal/testkit/textlayout"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// regionScript defines L, the flat region of a layer in the first file, and
// differences, which counts where two regions differ by more than some units.
const regionScript = `
import sys, klayout.db as db
def load(path, options=db.LoadLayoutOptions()):
    layout = db.Layout()
    layout.read(path, options)
    return layout
def region(layout, number, kind):
    return db.Region(layout.top_cell().begin_shapes_rec(layout.layer(number, kind)))
source, made, slack = load(sys.argv[1]), load(sys.argv[2]), int(sys.argv[3])
extent = db.Region(source.top_cell().bbox())
def L(number, kind):
    return region(source, number, kind)
def differences(want, got):
    if want.is_empty():
        sys.exit("nothing to compare")
    return (want ^ got).sized(-slack).count()
`

// derivedScript compares layers 200/0, 201/0 and on with expressions.
const derivedScript = regionScript + `
print(*(differences(eval(text), region(made, 200 + i, 0)) for i, text in enumerate(sys.argv[4:])))
`

// expectDerived fails unless each of our expressions gives what KLayout's does.
func expectDerived(t *testing.T, sh shell, path string, slack int, expressions ...[2]string) {
	t.Helper()
	program := ""
	args := []string{path, sh.path("derived.oas"), fmt.Sprint(slack)}
	for i, e := range expressions {
		program += fmt.Sprintf("%d/0 = %s\n", 200+i, e[0])
		args = append(args, e[1])
	}
	r := sh.run(`layerop "$1" "$2" -o derived.oas`, program, path)
	if slack > 0 && !strings.Contains(r.stderr, "between grid points") {
		t.Errorf("no warning of rounding: %s", r.stderr)
	}
	counts := strings.Fields(sh.klayout(derivedScript, args...))
	for i, e := range expressions {
		if counts[i] != "0" {
			t.Errorf("%s differs from KLayout's in %s places", e[0], counts[i])
		}
	}
}

func TestLayeropEqualsKLayoutOnTheCorpus(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		file        string
		long        bool
		slack       int
		expressions [][2]string
	}{
		{"opc-sky130-bitcells.gds.gz", false, 0, [][2]string{
			{"size(67/20 or 68/20, 0.05) not 67/44", "(L(67,20) | L(68,20)).sized(50) - L(67,44)"},
			{"extent not 66/20 xor 65/20", "(extent - L(66,20)) ^ L(65,20)"},
		}},
		{"sky130-gpio-pad.gds.gz", false, 1, [][2]string{
			{"size(70/20 or 71/20, 0.05) not 70/44", "(L(70,20) | L(71,20)).sized(50) - L(70,44)"},
			{"size(extent not 69/20, -0.1)", "(extent - L(69,20)).sized(-100)"},
		}},
		{"photonic-design.gds.gz", true, 1, [][2]string{
			{"size(1/0, 0.1)", "L(1,0).sized(100)"},
			{"size(1/0, -0.05)", "L(1,0).sized(-50)"},
			{"68/0 not 1/0", "L(68,0) - L(1,0)"},
		}},
		{"sky130-gpu.oas", true, 0, [][2]string{
			{"size(69/20 or 70/20, 0.05) not 69/44", "(L(69,20) | L(70,20)).sized(50) - L(69,44)"},
			{"size(67/20, -0.07) xor 66/20", "L(67,20).sized(-70) ^ L(66,20)"},
		}},
		{"ihp-atari.oas", true, 0, [][2]string{
			{"size(30/0 or 50/0, 0.05) not 49/0", "(L(30,0) | L(50,0)).sized(50) - L(49,0)"},
			{"size(1/0 and 5/0, -0.02, -0.1)", "(L(1,0) & L(5,0)).sized(-20, -100, 2)"},
			{"size(extent not 30/0, -0.2)", "(extent - L(30,0)).sized(-200)"},
		}},
	} {
		t.Run(c.file, func(t *testing.T) {
			if c.long {
				testkit.Long(t)
			}
			expectDerived(t, newShell(t), testkit.Shared(t, "corpus/"+c.file), c.slack, c.expressions...)
		})
	}
}

// randomStars returns polygons at any angle, some with holes, each on both of two layers.
func randomStars(seed int) pipe.Buffer {
	r := testkit.Rand(seed)
	out := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"}}
	for i := range int64(300) {
		var points []geom.Point
		for corner, n := 0, 3+r.IntN(12); corner < n; corner++ {
			x, y := geom.NewTransform(false, 360*(float64(corner)+r.Float64()*0.8)/float64(n), 1).Apply(geom.Pt(100+r.Int64N(900), 0))
			points = append(points, geom.Pt(int64(x)+i/4%10*1500, int64(y)+i/40*1500))
		}
		shape, at := layout.NewPolygon(layout.Layer{Number: uint64(1 + i%2)}, points)
		out = append(out, &layout.Element{Shape: shape, At: []geom.Point{at}})
	}
	return out
}

func TestLayeropAtAnyAngleIsNearKLayout(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.save("stars.oas", randomStars(1))
	// Sizing makes much of small differences, so both start from the same merged polygons.
	sh.run("layerop '3/0 = 1/0' stars.oas -o merged.oas")
	expressions := [][2]string{{"1/0 xor 2/0", "L(1,0) ^ L(2,0)"}, {"1/0 not 2/0", "L(1,0) - L(2,0)"}}
	for mode, corners := range []string{"diamond", "octagon", "square", "acute", 5: "sharp"} {
		for _, by := range [][2]int{{40, 40}, {-40, -40}, {60, 20}, {-10, -50}, {30, 0}} {
			if corners != "" {
				expressions = append(expressions, [2]string{
					fmt.Sprintf("size(3/0, %de-3, %de-3, %s)", by[0], by[1], corners), fmt.Sprintf("L(3,0).sized(%d, %d, %d)", by[0], by[1], mode),
				})
			}
		}
	}
	expectDerived(t, sh, sh.path("merged.oas"), 1, expressions...)
}

func TestLayeropCommandLine(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.save("in.oas", textlayout.Parse(t, "rectangle top 8/0 0 0 1000 1000"))
	sh.write("rules.txt", []byte("\xef\xbb\xbf# bias\r\nwide = size(8/0, 0.5)\r\n9/0 = wide"))
	sh.run("oasisread in.oas | layerop -f rules.txt '10/0 = wide not 8/0' -o out.gds --report - >r.json")
	sh.prints("{top [{9/0 1 4} {10/0 2 3}] 0}", readFigures[layeropReport](sh, "r.json"))
	sh.write("bad.txt", []byte("a = 8/0\n9/0 = a nor 8/0\n"))
	sh.expect(2, "    9/0 = a nor 8/0\n            ^\nlayerop: bad.txt: line 2, column 9: expected and", "layerop -f bad.txt in.oas -o no.oas")
	sh.expect(2, "column 17: 0.0001 um is off", "layerop '9/0 = size(8/0, 0.0001)' in.oas -o no.oas")
	sh.expect(2, "in quotes", "layerop 9/0 = 8/0 in.oas -o no.oas")
	sh.run("test ! -e no.oas")
}

// editedScript compares every layer with what an expression makes of the source's.
const editedScript = regionScript + `
total, compared = 0, 0
for info in source.layer_infos():
    old, new = L(info.layer, info.datatype), region(made, info.layer, info.datatype)
    want = eval(sys.argv[4])
    total += new.count() if want.is_empty() else differences(want, new)
    compared += not want.is_empty()
print(total if compared else "nothing to compare")
`

func TestOasiseditEqualsKLayout(t *testing.T) {
	t.Parallel()
	const bitcells = "opc-sky130-bitcells.gds.gz"
	for _, c := range []struct {
		file, flags, expression string
		slack                   int
	}{
		{bitcells, "--clip 1,99,6.005,101", "old & db.Region(db.Box(1000, 99000, 6005, 101000))", 0},
		{bitcells, "--clip-layer 68/20", "old & L(68,20)", 0},
		{bitcells, "--mirror x --rotate 90 --scale 3 --move 1,-2", "old.transformed(db.ICplxTrans(3, 90, True, 1000, -2000))", 0},
		{bitcells, "--rotate 30", "old.transformed(db.ICplxTrans(1, 30, False, 0, 0))", 1},
		{bitcells, "--scale 0.9", "old.transformed(db.ICplxTrans(0.9))", 1},
	} {
		t.Run(c.flags, func(t *testing.T) {
			sh := newShell(t)
			path := testkit.Shared(t, "corpus/"+c.file)
			r := sh.run(`oasisedit "$1" -o edited.oas `+c.flags, path)
			if strings.Contains(r.stderr, "are moved to the nearest") != (c.slack > 0) {
				t.Errorf("the warnings are %q", r.stderr)
			}
			if got := sh.klayout(editedScript, path, "edited.oas", fmt.Sprint(c.slack), c.expression); got != "0" {
				t.Errorf("%s places differ", got)
			}
		})
	}
}

// mappedScript lists the shapes of a layout, read through a layer map if there is one.
const mappedScript = `
import sys, klayout.db as db
options, layout = db.LoadLayoutOptions(), db.Layout()
if len(sys.argv) > 2:
    options.set_layer_map(db.LayerMap.from_string(sys.argv[2]), sys.argv[3] == "")
layout.read(sys.argv[1], options)
shapes = ((layout.get_info(i), shape) for i in layout.layer_indexes() for shape in layout.top_cell().shapes(i).each())
print(sorted((info.layer, info.datatype, shape.bbox().width()) for info, shape in shapes))
`

func TestLayerMapsEqualKLayout(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	var lines []string
	for i := range 12 {
		lines = append(lines, fmt.Sprintf("rectangle top %d/%d 0 0 %d 1", 1+i/3, i%3*5, i+1))
	}
	sh.save("in.gds", textlayout.Parse(t, strings.Join(lines, "|")))
	for i, text := range []string{
		"1/0 : 17/3\n2 : 18\n3/5",
		"1-3/0,10 # all go to the first\n4/*",
		"2-*/5-* : */*+1\n3/5 : *-1/0 // later lines win",
		"1/0;4/5 : METAL (50/1)\n[2-3/*]",
		"[*/*]\n+(1/* : 100/*)\n+1-2/0 : 200/0\n-3/5",
		"(1,3/5 : 1000/*)\n*/10 : *+10/*",
	} {
		flag := []string{"--drop-unmapped", ""}[i%2]
		sh.write("map.txt", []byte(text))
		sh.run("oasisedit --layer-map map.txt in.gds -o out.gds " + flag)
		want := sh.klayout(mappedScript, "in.gds", text, flag)
		if got := sh.klayout(mappedScript, "out.gds"); got != want {
			t.Errorf("%q %s:\ngot  %s\nwant %s", text, flag, got, want)
		}
	}
}

func TestOasiseditCommandLine(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.save("in.oas", textlayout.Parse(t, "rectangle a 8/0 0 0 1000 1000 | rectangle b 9/0 0 0 5 5 | placement top - 0 0 a | placement top - 0 0 b"))
	sh.save("lib.gds", textlayout.Parse(t, "rectangle new 8/0 0 0 2000 2000 | rectangle other 8/0 0 0 1 1"))
	sh.run(`oasisedit in.oas -o out.oas --report r.json --move -1,0 --mirror y --unit 0.01 --prefix-cells X_ --rename-cell 'a*=c*' \
		--replace-cell a=lib.gds:new --clip 0,0,1.5,1.5 --map 8/0=1/0 --copy 8/0=2/0 --layers '!9' --prune`)
	textlayout.Expect(t, sh.load("out.oas"), "rectangle X_c$CLIP1 1/0 0 0 150 150 | rectangle X_c$CLIP1 2/0 0 0 150 150 | placement X_top - -100 0 X_c$CLIP1 mirror angle=180")
	want := editReport{ReplacedCells: 1, ClippedCells: 1, PrunedCells: 1, RenamedCells: 2}
	if got := readFigures[editReport](sh, "r.json"); got != want {
		t.Errorf("got %+v", got)
	}
	for flags, message := range map[string]string{
		"--clip 0,0,1": "X0,Y0,X1,Y1", "--clip 0,0,1,0.0001": "off the layout's grid", "--unit 1000": "such as 0.001", "--scale 0": "positive",
		"--rotate nan": "an angle", "--mirror z": "neither", "--map 8/0": "8/0=99/0", "--replace-cell a=lib.gds": "top cells",
		"--unit 0.01 --strict": "moved to the nearest",
	} {
		sh.expect(2, message, "oasisedit in.oas -o no.oas "+flags)
	}
	if left, _ := filepath.Glob(sh.path("*")); slices.Contains(left, sh.path("no.oas")) {
		t.Error("a failure has left a file")
	}
}
