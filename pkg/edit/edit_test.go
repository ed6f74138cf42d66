package edit_test

import (
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit/textlayout"
	"github.com/oasispipe/oasispipe/pkg/edit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func run(in pipe.Buffer, options edit.Options) (out pipe.Buffer, report edit.Report, warned string, err error) {
	options.Warnings = new(layout.Warnings)
	report, err = edit.Run(&out, in.Source(), options)
	return out, report, fmt.Sprint(options.Warnings.List()), err
}

// An editCase is a layout and what becomes of it, as lines of text.
type editCase struct {
	name, in string
	options  edit.Options
	// warning and err are parts of the messages, and empty if there must be none.
	want, warning, err string
}

func expectAll(t *testing.T, cases []editCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			out, _, warned, err := run(textlayout.Parse(t, c.in), c.options)
			if (err != nil) != (c.err != "") || !strings.Contains(fmt.Sprint(err), c.err) {
				t.Fatalf("got the error %v, want %q", err, c.err)
			}
			if err != nil {
				return
			}
			if (warned != "[]") != (c.warning != "") || !strings.Contains(warned, c.warning) {
				t.Errorf("got the warnings %s, want %q", warned, c.warning)
			}
			textlayout.Expect(t, out, c.want)
		})
	}
}

func TestCells(t *testing.T) {
	const (
		leaves = "rectangle inv_1 1/0 0 0 1 1 | rectangle inv_2 1/0 0 0 2 2 | placement row[0] - 0 0 inv_1 |"
		tree   = leaves + "placement top - 0 0 row[0] | placement top - 9 0 inv_2 | placement top - 0 9 sram"
	)
	donor := func(lines string) layout.Source { return textlayout.Parse(t, lines).Source() }
	coarse := textlayout.Parse(t, "rectangle other 2/0 1 1 3 3")
	coarse[0] = &layout.Header{Unit: 100}
	expectAll(t, []editCase{
		{name: "nothing", in: tree, want: tree},
		{
			name: "rename by pattern", in: tree, options: edit.Options{Rename: []edit.Renaming{{"inv_?", "not*x"}, {"row[0]", "r"}, {"sram", "ram"}}},
			want: strings.NewReplacer("inv_1", "not1x", "inv_2", "not2x", "row[0]", "r", "sram", "ram").Replace(tree),
		},
		{
			name: "swap", in: tree, options: edit.Options{Rename: []edit.Renaming{{"inv_1", "inv_2"}, {"inv_2", "inv_1"}}},
			want: strings.NewReplacer("inv_1", "inv_2", "inv_2", "inv_1").Replace(tree),
		},
		{
			name: "a prefix spares external cells", in: tree, options: edit.Options{Prefixes: []edit.Renaming{{"*", "A_"}}},
			want: strings.NewReplacer("inv", "A_inv", "row", "A_row", "top", "A_top").Replace(tree),
		},
		{name: "one name for two", in: tree, options: edit.Options{Rename: []edit.Renaming{{"inv_*", "inv"}}}, err: `would both be named "inv"`},
		{name: "the name of an external cell", in: tree, options: edit.Options{Rename: []edit.Renaming{{"inv_1", "sram"}}}, err: "would both be named"},
		{name: "too many stars", in: tree, options: edit.Options{Rename: []edit.Renaming{{"top", "*"}}}, err: "more stars"},
		{name: "no match", in: tree, options: edit.Options{DropCells: []string{"nand*"}}, want: tree, warning: "matches no cell"},
		{
			name: "drop takes orphans along", in: tree, options: edit.Options{DropCells: []string{"row*", "sram"}},
			want: "rectangle inv_2 1/0 0 0 2 2 | placement top - 9 0 inv_2",
		},
		{name: "drop all", in: tree, options: edit.Options{DropCells: []string{"top"}}, err: "every top cell"},
		{name: "one cell", in: tree, options: edit.Options{Cell: "row[0]"}, want: "rectangle inv_1 1/0 0 0 1 1 | placement row[0] - 0 0 inv_1"},
		{
			name: "prune", in: tree + "| text note 5/0 0 0 x | placement top - 0 0 note",
			options: edit.Options{Prune: true, Layers: []edit.LayerRule{edit.DropLayers(layers(t, "1"))}},
			want:    "placement top - 0 9 sram | text note 5/0 0 0 x | placement top - 0 0 note",
		},
		{
			name: "fill an external cell from another grid", in: tree,
			options: edit.Options{Replace: []edit.Replacement{{Pattern: "sram", Source: coarse.Source()}}},
			want:    tree + "| rectangle sram 2/0 10 10 30 30",
		},
		{
			name: "cells below a replacement", in: tree,
			options: edit.Options{Replace: []edit.Replacement{{Pattern: "sram", Cell: "new", Source: donor(
				"rectangle inv_1 1/0 0 0 1 1 | rectangle inv_2 1/0 0 0 7 7 | placement new - 0 0 inv_1 | placement new - 5 0 inv_2 | rectangle unused 1/0 0 0 1 1")}}},
			want:    tree + "| rectangle inv_2$1 1/0 0 0 7 7 | placement sram - 0 0 inv_1 | placement sram - 5 0 inv_2$1",
			warning: `"inv_2" to "inv_2$1"`,
		},
		{
			name: "a library by names", in: tree,
			options: edit.Options{Replace: []edit.Replacement{{Pattern: "inv_*", Source: donor("rectangle inv_1 3/0 0 0 1 1 | placement inv_2 - 0 0 inv_1")}}},
			want:    strings.NewReplacer("inv_1 1/0", "inv_1 3/0", "rectangle inv_2 1/0 0 0 2 2", "placement inv_2 - 0 0 inv_1").Replace(tree),
		},
		{
			name: "a replacement that places a parent's name", in: tree,
			options: edit.Options{Replace: []edit.Replacement{{Pattern: "row[0]", Source: donor("rectangle top 2/0 0 0 1 1 | placement x - 0 0 top")}}},
			want: `rectangle inv_2 1/0 0 0 2 2 | placement top - 0 0 row[0] | placement top - 9 0 inv_2 | placement top - 0 9 sram |
				rectangle top$1 2/0 0 0 1 1 | placement row[0] - 0 0 top$1`,
			warning: "is renamed",
		},
		{
			name: "a replacement that leaves a cell to the layout", in: tree,
			options: edit.Options{Replace: []edit.Replacement{{Pattern: "row*", Source: donor("placement x - 7 7 inv_1")}}},
			want:    strings.Replace(tree, "0 0 inv_1", "7 7 inv_1", 1),
		},
		{
			name: "a replacement that places its own parent", in: tree,
			options: edit.Options{Replace: []edit.Replacement{{Pattern: "inv_1", Source: donor("placement x - 0 0 top")}}},
			err:     "itself",
		},
		{name: "nothing to replace", in: tree, options: edit.Options{Replace: []edit.Replacement{{Pattern: "x", Source: donor("cell y -")}}}, err: "no cell"},
	})
}

func layers(t testing.TB, list string) layout.LayerSet {
	set, err := layout.ParseLayers(list)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func TestGeometry(t *testing.T) {
	const sub = "rectangle sub 1/0 0 0 10 20 |"
	expectAll(t, []editCase{
		{
			name: "turn and move", in: sub + "placement top - 100 0 sub array=3,1;50,0;0,0 | rectangle top 2/0 0 0 4 2 | text top 3/0 1 2 a",
			options: edit.Options{Turn: geom.Transform{Orient: 1}, Move: geom.Pt(1000, 0)},
			want:    sub + "placement top - 1000 100 sub angle=90 array=3,1;0,50;0,0 | rectangle top 2/0 998 0 2 4 | text top 3/0 998 1 a",
		},
		{
			name: "any angle", in: sub + "placement top - 100 0 sub | rectangle top 2/0 0 0 100 100",
			options: edit.Options{Turn: geom.NewTransform(false, 30, 1)},
			want:    sub + "placement top - 87 50 sub angle=30 | polygon top 2/0 0 0 0,0;87,50;37,137;-50,87", warning: "4 times",
		},
		{
			name: "a finer unit", in: sub + "placement top - 5 0 sub array=1000000,1000000;50,0;0,50 | path top 2/0 1 1 4 0,0;9,0 end=2",
			options: edit.Options{Unit: 2000},
			want:    "rectangle sub 1/0 0 0 20 40 | placement top - 10 0 sub array=1000000,1000000;100,0;0,100 | path top 2/0 2 2 8 0,0;18,0 end=4",
		},
		{
			name: "a coarser unit that fits", in: sub + "placement top - 5 0 sub", options: edit.Options{Unit: 200},
			want: "rectangle sub 1/0 0 0 2 4 | placement top - 1 0 sub",
		},
		{
			name: "an array falls into two", in: "rectangle top 1/0 0 0 2 2 array=1000001,1;5,0;0,0", options: edit.Options{Unit: 500},
			want:    "rectangle top 1/0 0 0 1 1 array=500001,1;5,0;0,0 | rectangle top 1/0 3 0 1 1 array=500000,1;5,0;0,0",
			warning: "2000000 times",
		},
		{
			name: "shapes that abut still do", in: "rectangle top 1/0 -1 0 3 3 | rectangle top 1/0 2 0 3 3 | rectangle top 1/0 5 0 2 3",
			options: edit.Options{Scale: big.NewRat(1, 3)},
			want:    "rectangle top 1/0 0 0 1 1 | rectangle top 1/0 1 0 1 1 | rectangle top 1/0 2 0 0 1", warning: "12 times",
		},
		{name: "too far", in: sub, options: edit.Options{Move: geom.Pt(geom.MaxCoord, 0)}, err: "overflow"},
		{name: "too large", in: "rectangle top 1/0 0 0 1000000000000 1", options: edit.Options{Scale: big.NewRat(1e9, 1)}, err: "overflow"},
		{name: "negative scale", in: sub, options: edit.Options{Scale: big.NewRat(-1, 1)}, err: "positive"},
		{name: "no unit", in: sub, options: edit.Options{Unit: math.NaN()}, err: "positive"},
		{name: "magnifying turn", in: sub, options: edit.Options{Turn: geom.Transform{Mag: 2}}, err: "magnification"},
		{name: "flat box", in: sub, options: edit.Options{Clip: &geom.Box{}}, err: "no area"},
	})
}

func TestClipKeepsHierarchy(t *testing.T) {
	box := &geom.Box{Min: geom.Pt(0, 0), Max: geom.Pt(1005, 1000)}
	expectAll(t, []editCase{
		{
			name: "an array of cells", in: "rectangle sub 1/0 0 0 10 10 | placement top - -1000 -1000 sub array=1000000,1000000;20,0;0,20",
			options: edit.Options{Clip: box},
			want: `rectangle sub 1/0 0 0 10 10 | rectangle sub$CLIP1 1/0 0 0 5 10 |
				placement top - 0 0 sub array=50,50;20,0;0,20 | placement top - 1000 0 sub$CLIP1 array=50,1;0,20;0,0`,
		},
		{
			name: "texts on the edge stay", in: "text top 1/0 1005 0 a | text top 1/0 1006 0 b | text sub 1/0 0 0 c | rectangle sub 1/0 0 0 5 5 | placement top - 1005 9 sub",
			options: edit.Options{Clip: box},
			want:    "text top 1/0 1005 0 a | text sub$CLIP1 1/0 0 0 c | placement top - 1005 9 sub$CLIP1",
		},
		{
			name: "paths and properties", in: "path top 1/0 10 10 4 0,0;50,0 | path top 1/0 990 10 4 0,0;50,0 prop=net,a:x",
			options: edit.Options{Clip: box},
			want:    "path top 1/0 10 10 4 0,0;50,0 | rectangle top 1/0 990 8 15 4 prop=net,a:x",
		},
		{
			name: "a list", in: "rectangle top 1/0 -50 0 10 10 offsets=0,0;60,0;90,7;1050,0", options: edit.Options{Clip: box},
			want: "rectangle top 1/0 10 0 10 10 offsets=0,0;30,7 | rectangle top 1/0 1000 0 5 10",
		},
		{
			name: "a magnified placement", in: "rectangle sub 1/0 0 0 10 10 | placement top - 990 0 sub mag=2 | placement top - 50 50 sub mag=2",
			options: edit.Options{Clip: box}, warning: "are flattened",
			want: "rectangle sub 1/0 0 0 10 10 | placement top - 50 50 sub mag=2 | rectangle top 1/0 990 0 15 20",
		},
		{
			name: "to a layer", in: "polygon top 9/0 0 0 0,0;40,0;40,10;10,10;10,40;0,40 | rectangle top 1/0 5 5 10 10 | path top 2/0 35 5 2 0,0;-30,0;-30,30",
			options: edit.Options{ClipLayers: layers(t, "9/0")},
			want:    "polygon top 9/0 0 0 0,0;40,0;40,10;10,10;10,40;0,40 | polygon top 1/0 5 5 0,0;10,0;10,5;5,5;5,10;0,10 | path top 2/0 35 5 2 0,0;-30,0;-30,30",
		},
		{name: "to no layer", in: "rectangle top 1/0 5 5 10 10", options: edit.Options{ClipLayers: layers(t, "9/0")}, err: "no shape lies"},
		{name: "beside all", in: "rectangle top 1/0 -50 5 10 10", options: edit.Options{Clip: box}, warning: "nothing is left"},
	})
}
