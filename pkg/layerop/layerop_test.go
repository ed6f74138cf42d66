package layerop_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit/textlayout"
	"github.com/oasispipe/oasispipe/pkg/layerop"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func run(in pipe.Buffer, program string, options layerop.Options) (out pipe.Buffer, report layerop.Report, warned string, err error) {
	options.Program, err = layerop.Parse(program)
	if err != nil {
		return nil, report, "", err
	}
	options.Warnings = new(layout.Warnings)
	report, err = layerop.Run(&out, in.Source(), options)
	return out, report, fmt.Sprint(options.Warnings.List()), err
}

// Three strips that overlap in a row, each 1 um high.
const strips = `layername - - metal 1/0 | rectangle sub 1/0 0 0 4000 1000 | placement top - 0 0 sub |
	rectangle top 2/0 2000 0 4000 1000 | rectangle top 2/5 3000 0 5000 1000`

func TestAreasOfExpressions(t *testing.T) {
	for program, want := range map[string]float64{
		"9/0 = 1/0 and 2/0":                        2,
		"9/0 = 1/0 OR 2/0":                         6,
		"9/0=1 / 0 xor 2/0":                        4,
		"9/0 = 2/* not 1/0":                        4,
		"9/0 = 2 and not 1":                        4,
		"9/0 = 1-2/0":                              6,
		"9/0 = 1/0 or 2/0 and 2/5":                 6,
		"9/0 = (1/0 or 2/0) and 2/5":               3,
		"9/0 = 2/5 not 2/0 not 1/0":                2,
		"9/0 = size(1/0, 0.5)":                     10,
		"9/0 = size(1/0, 0.5, 0)":                  5,
		"9/0 = size(1/0, -1, 1)":                   6,
		"9/0 = size(1/0 or 2/0, -0.25)":            2.75,
		"9/0 = size(1/0, 0.5, diamond)":            9.5,
		"9/0 = size(1/0, 0.5, 1, Diamond)":         14,
		"9/0 = extent not 2/0":                     4,
		"9/0 = extent()":                           8,
		"9/0 = extent(1/0 xor 2/0)":                6,
		"9/0 = box(5, 3, -1, 0.5) and 1/0":         2,
		"a = 1/0 or 2/0; a = a not 2/5; 9/0 = a":   3,
		"9/0 = metal and 'metal'":                  4,
		"9/0 = 1/0\r\n# a note\r\n9/0 = 9 and 2/0": 2,
		"9/0 = size(\n1/0, # why\n0.5\n) and\n2/0": 2.5,
	} {
		_, report, warned, err := run(textlayout.Parse(t, strips), program, layerop.Options{})
		if err != nil || warned != "[]" || len(report.Layers) != 1 || report.Layers[0].Area != want {
			t.Errorf("%q: got %+v, %s, %v; want an area of %v", program, report, warned, err, want)
		}
	}
}

func TestAllElsePassesThrough(t *testing.T) {
	const rest = `text sub 1/0 5 5 pin | rectangle sub 2/0 0 0 7 7 prop=a,u:1 | placement top - 0 0 sub array=2,1;100,0;0,0 prop=b,u:2`
	out, _, warned, err := run(textlayout.Parse(t, rest+"| rectangle sub 1/0 0 0 100 50"), "1/0 = size(1/0, 0.01); 3/0 = 1/0 and box(0, 0, 1, 1)", layerop.Options{})
	if err != nil || warned != "[]" {
		t.Fatal(err, warned)
	}
	textlayout.Expect(t, out, rest+"| rectangle top 1/0 -10 -10 220 70 | rectangle top 3/0 0 0 210 60")
}

func TestChosenCell(t *testing.T) {
	const two = "rectangle sub 1/0 0 0 10 10 | placement a - 0 0 sub | placement b - 50 0 sub"
	out, _, _, err := run(textlayout.Parse(t, two), "2/0 = 1/0", layerop.Options{Cell: "b"})
	if err != nil {
		t.Fatal(err)
	}
	textlayout.Expect(t, out, two+"| rectangle b 2/0 50 0 10 10")
	for cell, want := range map[string]string{"": "top cells", "b": "also placed outside", "c": `"c"`} {
		if _, _, _, err := run(textlayout.Parse(t, two), "1/0 = 1/0", layerop.Options{Cell: cell}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("cell %q: got %v, want %s", cell, err, want)
		}
	}
}

func TestWarnings(t *testing.T) {
	for _, c := range [][3]string{
		{strips, "9/0 = 1/0 not 7/0", "has no shapes, and counts as empty (once: 7/0)"},
		{strips, "9/0 = 1/0 not 1/0", "a result is empty"},
		{"polygon top 1/0 0 0 0,0;10,0;0,7", "9/0 = 1/0 and box(0, 0, 0.004, 1)", "between grid points"},
		{"polygon top 1/0 0 0 0,0;100,0;0,100", "9/0 = size(1/0, 0.01)", "between grid points"},
		{"circle top 1/0 0 0 50", "9/0 = 1/0", "circles and paths"},
		{"xgeometry top 1/0 0 0 1 data", "9/0 = 1/0", "XGEOMETRY"},
		{"placement top - 0 0 missing", "9/0 = box(0, 0, 1, 1)", "not defined"},
	} {
		if _, _, warned, err := run(textlayout.Parse(t, c[0]), c[1], layerop.Options{}); err != nil || !strings.Contains(warned, c[2]) {
			t.Errorf("%q: got %s, %v; want %s", c[1], warned, err, c[2])
		}
	}
}

func TestLayersWithOnlyANameAreNotLostByChance(t *testing.T) {
	const named = `layername - - METAL 1/0 prop=OASISPIPE_NAME_ONLY | layername - - POLY 2/0 prop=OASISPIPE_NAME_ONLY |
		rectangle top 1/0 0 0 9 9 | rectangle top 2/0 20 0 9 9`
	for program, want := range map[string]string{
		"2/0 = METAL": `stands for the layer "POLY"`, "2/0 = POLY or METAL": `2/0 is "POLY"`, "a = POLY; 2/0 = size(a, 1)": "[]<nil>", "3/0 = METAL": "[]<nil>",
	} {
		_, _, warned, err := run(textlayout.Parse(t, named), program, layerop.Options{})
		if got := fmt.Sprint(warned, err); !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", program, got, want)
		}
	}
}

// In each program, ^ marks the place of its error.
var faulty = map[string]string{
	"9/0 = 1/0 ^& 2/0":                            "the operators are",
	"9/0 = 1/0 ^2/0":                              "expected and, or",
	"9/0 = 1/0 and^":                              "found the end",
	"9/0 = ^not 1/0":                              "extent not",
	"9/0 = ^(1/0 or 2/0":                          "is missing",
	"9/0 = 1/0^)":                                 `found ")"`,
	"^9/* = 1/0":                                  "one layer",
	"^size = 1/0":                                 "a layer or a name",
	"9/0 ^1/0":                                    `"="`,
	"9/0 = ^1/x":                                  "a layer such as",
	"9/0 = size(1/0^)":                            "and a length",
	"9/0 = size(1/0, ^50nm)":                      "in microns",
	"9/0 = size(1/0, 1, ^round)":                  "kind of corner",
	"9/0 = ^grow(1/0, 1)":                         "no function",
	"9/0 = box(0, 0, 1^)":                         "left, bottom",
	"9/0 = ^box(0, 0, 0, 1)":                      "no area",
	"9/0 = ^'metal":                               "not closed",
	"a = 1/0^":                                    "nothing is assigned",
	"µ = 1/0\r\n\r\n9/0 = µ or ^b":                "neither assigned",
	"9/0 = 1/0\n9/1 = size(1/0, ^0.0001)":         "off the layout's grid",
	"9/0 = ^size(1/0, 1152921504606846.976)":      "overflow",
	"9/0 = " + strings.Repeat("(", 200) + "^(1/0": "nested",
}

func TestErrorsPointToTheirPlace(t *testing.T) {
	for marked, want := range faulty {
		_, _, _, err := run(textlayout.Parse(t, strips), strings.Replace(marked, "^", "", 1), layerop.Options{})
		var fault *layerop.Error
		if !errors.As(err, &fault) {
			t.Errorf("%q: got %v", marked, err)
			continue
		}
		before := strings.Split(marked[:strings.Index(marked, "^")], "\n")
		if fault.Line != len(before) || fault.Column != len([]rune(before[len(before)-1]))+1 || !strings.Contains(fault.Message, want) {
			t.Errorf("%q: got %v, want %s", marked, err, want)
		}
	}
}

func TestHugeArraysAreRefusedQuickly(t *testing.T) {
	_, _, _, err := run(textlayout.Parse(t, "rectangle top 1/0 0 0 5 5 array=1000000,1000000;10,0;0,10"), "2/0 = 1/0", layerop.Options{})
	if limit := new(layout.LimitError); !errors.As(err, &limit) {
		t.Errorf("got %v", err)
	}
}

func FuzzProgram(f *testing.F) {
	for program := range faulty {
		f.Add(strings.Replace(program, "^", "", 1))
	}
	f.Add("a = size(1/0 or 2/*, 0.1, -0.2, acute) xor extent(metal); 9/0 = a not box(0, 0, 1, 1)")
	in := textlayout.Parse(f, strips+"| polygon top 1/0 0 0 0,0;900,-300;200,-700")
	f.Fuzz(func(t *testing.T, program string) {
		out, _, _, err := run(in, program, layerop.Options{})
		var fault *layerop.Error
		if errors.As(err, &fault) {
			fault.Excerpt()
		} else if err != nil && !errors.Is(err, layout.ErrOverflow) {
			t.Errorf("an error without a place: %v", err)
		}
		for _, record := range out {
			if e, ok := record.(*layout.Element); ok && e.Validate() != nil {
				t.Errorf("%+v is not valid", e)
			}
		}
	})
}
