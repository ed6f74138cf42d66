package tests

import (
	"math"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/pkg/edit"
	"github.com/oasispipe/oasispipe/pkg/fill"
	"github.com/oasispipe/oasispipe/pkg/fracture"
	"github.com/oasispipe/oasispipe/pkg/gatepack"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layerop"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/maskcolor"
)

// geometryStages returns each stage that works on polygons, with a budget and limits.
func geometryStages(t *testing.T, memory int64, limits layout.Limits) map[string]layout.Stage {
	t.Helper()
	program, err := layerop.Parse("2/0 = size(1/0, 0.1)")
	if err != nil {
		t.Fatal(err)
	}
	rules := []fill.Rule{{FillLayer: layout.Layer{Number: 2}, Squares: []fill.Square{{Size: 10, Pitch: 20}}, Max: true}}
	return map[string]layout.Stage{
		"monotone":  withOptions(fracture.Monotone, fracture.Options{Merge: true, Memory: memory, Limits: limits}),
		"rectmap":   withOptions(fracture.Rectmap, fracture.Options{Field: 500, Memory: memory, Limits: limits}),
		"fill":      withOptions(fill.Run, fill.Options{Rules: rules, Memory: memory, Limits: limits}),
		"layerop":   withOptions(layerop.Run, layerop.Options{Program: program, Memory: memory, Limits: limits}),
		"edit":      withOptions(edit.Run, edit.Options{Prune: true, Memory: memory, Limits: limits}),
		"maskcolor": withOptions(maskcolor.Run, maskcolor.Options{Memory: memory, Limits: limits}),
		"gatepack":  withOptions(gatepack.Run, gatepack.Options{Memory: memory, Limits: limits}),
	}
}

func withOptions[Options, Report any](run func(layout.Sink, layout.Source, Options) (Report, error), options Options) layout.Stage {
	return func(dst layout.Sink, src layout.Source) error {
		_, err := run(dst, src, options)
		return err
	}
}

func TestGeometryStagesRefuseWrongOptions(t *testing.T) {
	square := &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Layer: layout.Layer{Number: 1}, Size: geom.Pt(900, 900)}, At: []geom.Point{{}}}
	in := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "T"}, square}
	expect := func(what string, refused bool, in pipe.Buffer, stages map[string]layout.Stage) {
		for name, stage := range stages {
			if err := stage(new(pipe.Buffer), in.Source()); (err != nil) != refused {
				t.Errorf("%s with %s: %v", name, what, err)
			}
		}
	}
	expect("right options", false, in, geometryStages(t, 0, layout.Limits{}))
	expect("a negative budget", true, in, geometryStages(t, -1, layout.Limits{}))
	expect("a negative limit", true, in, geometryStages(t, 0, layout.Limits{Depth: -1}))
	expect("no header", true, in[1:], geometryStages(t, 0, layout.Limits{}))

	squares := []fill.Square{{Size: 10, Pitch: 20}}
	expect("a wrong option", true, in, map[string]layout.Stage{
		"states":    withOptions(maskcolor.Run, maskcolor.Options{States: -1}),
		"distance":  withOptions(maskcolor.Run, maskcolor.Options{Distance: -1}),
		"types":     withOptions(fill.Run, fill.Options{Rules: []fill.Rule{{Squares: squares, Max: true, Types: 0xffff}}}),
		"objective": withOptions(fill.Run, fill.Options{Rules: []fill.Rule{{Squares: squares, Max: true, Objective: 9}}}),
		"joined":    withOptions(fill.Run, fill.Options{Rules: []fill.Rule{{Squares: squares, Joined: true}}}),
		"axis":      withOptions(fracture.Monotone, fracture.Options{Axis: 9}),
		"bits":      withOptions(fracture.Rectmap, fracture.Options{Bits: 7}),
		"effort":    withOptions(gatepack.Run, gatepack.Options{Effort: 4}),
		"mode":      withOptions(gatepack.Run, gatepack.Options{Dies: []gatepack.Die{{Cell: "T", Mode: 9}}}),
		"unit":      withOptions(edit.Run, edit.Options{Unit: math.NaN()}),
		"program":   withOptions(layerop.Run, layerop.Options{Program: new(layerop.Program), Cell: "none"}),
	})
}

func TestAnUndefinedCellGetsOneWarning(t *testing.T) {
	sh := newShell(t)
	sh.write("a.txt", textLayout("rectangle A 1/0 0 0 1000 1000\nplacement A - 0 0 sram"))
	sh.write("b.txt", textLayout("rectangle B 1/0 0 0 1000 1000"))
	sh.write("dies.txt", []byte("a.gds A 0 0\n"))
	sh.run("oasiswrite a.txt -o a.gds; oasiswrite b.txt -o b.gds")
	for _, command := range []string{
		"gatepack a.gds",
		"gatepack a.gds b.gds",
		"gatepack b.gds a.gds",
		"gatepack --place dies.txt b.gds",
		"layerop '2/0 = 1/0' a.gds",
		"maskcolor --layer 1/0 --dmin 0.1 a.gds",
		"fillgen --layer 1/0 --size 0.1 --pitch 0.2 --max a.gds",
		"fillgen --strip --fill-layer 1/22 a.gds",
	} {
		if r := sh.expect(0, `"sram"`, command+" -o out.oas"); strings.Count(r.stderr, "warning:") != 1 {
			t.Errorf("%s:\n%s", command, r.stderr)
		}
	}
}

func TestHintsOfGeometryCommands(t *testing.T) {
	sh := newShell(t)
	sh.write("a.txt", textLayout("rectangle A 1/0 0 0 1500 1000\nrectangle T 1/0 0 0 500 500\nplacement T - 0 0 A"))
	sh.write("dies.csv", []byte("file,x,y\na.txt,0,0\nb.txt,50,0\n"))
	sh.expect(2, "give it with --place", "gatepack dies.csv -o x.oas")
	sh.expect(2, "it is 1.5 by 1 um", "gatepack --max-width 1 a.txt -o x.oas")
	sh.expect(0, "lies within 0,0,1.5,1 um", "oasisedit --clip 5,5,6,6 a.txt -o x.oas")
	sh.expect(0, "merged cell by cell", "monotone --merge a.txt | rectmap -o x.oas")
	if r := sh.expect(0, "", "oasisread --flatten a.txt | rectmap --merge -o x.oas"); r.stderr != "" {
		t.Errorf("a flat layout: %s", r.stderr)
	}
}
