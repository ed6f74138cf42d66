package join_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/join"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func inputs(layouts ...pipe.Buffer) []join.Input {
	var list []join.Input
	for i, l := range layouts {
		list = append(list, join.Input{Name: fmt.Sprint("in", i+1), Source: l.Source()})
	}
	return list
}

func dies(layouts ...pipe.Buffer) []join.Die {
	var list []join.Die
	for _, in := range inputs(layouts...) {
		list = append(list, join.Die{Input: in})
	}
	return list
}

func changes(report join.Report) string {
	var lines []string
	for _, c := range report.Changes {
		lines = append(lines, strings.Join(strings.Fields(fmt.Sprintln(c.Input, c.Cell, c.Action, c.Name, c.From)), " "))
	}
	return strings.Join(lines, "; ")
}

func TestClashes(t *testing.T) {
	placeholder := library(cell("T"), place("R", 0), cell("R"))
	full := library(cell("R"), place("B", 0), cell("B"), square(1, 0))
	other := library(cell("U"), place("R", 0), cell("R"), square(2, 0))
	for name, c := range map[string]struct {
		clash   join.Clash
		in      []pipe.Buffer
		want    pipe.Buffer
		changes string
	}{
		"first drops what only the later cell placed": {
			join.KeepFirst, []pipe.Buffer{other, full}, other,
			"in2 B dropped; in2 R replaced R in1",
		},
		"a full cell replaces an empty one": {
			join.ReplaceEmpty, []pipe.Buffer{placeholder, placeholder, full},
			library(cell("T"), place("R", 0), cell("R"), place("B", 0), cell("B"), square(1, 0)),
			"in1 R replaced R in3; in2 R replaced R in3",
		},
		"parents are equal once their placeholders are filled": {
			join.ReplaceEmpty, []pipe.Buffer{placeholder, library(cell("T"), place("R", 0), cell("R"), square(2, 0)), library(cell("T"), place("R", 0))},
			library(cell("T"), place("R", 0), cell("R"), square(2, 0)),
			"in1 R replaced R in2; in3 R filled R in2",
		},
		"full cells are still renamed": {
			join.ReplaceEmpty, []pipe.Buffer{other, full},
			library(cell("U"), place("R", 0), cell("R"), square(2, 0), cell("R$1"), place("B", 0), cell("B"), square(1, 0)),
			"in2 R renamed R$1",
		},
		"overlay takes each content once": {
			join.Overlay, []pipe.Buffer{other, full, other},
			library(cell("U"), place("R", 0), cell("R"), square(2, 0), place("B", 0), cell("B"), square(1, 0)),
			"in2 R overlaid R in1",
		},
		"equal cells are no failure": {join.Fail, []pipe.Buffer{other, other}, other, ""},
		"the odd one out is renamed, though it comes first": {
			join.Rename, []pipe.Buffer{other, full, full},
			library(cell("U"), place("R$1", 0), cell("R$1"), square(2, 0), cell("R"), place("B", 0), cell("B"), square(1, 0)),
			"in1 R renamed R$1",
		},
	} {
		t.Run(name, func(t *testing.T) {
			var out pipe.Buffer
			report, err := join.Run(&out, inputs(c.in...), join.Options{Clash: c.clash})
			if err != nil || changes(report) != c.changes || len(out) != len(c.want) {
				t.Fatalf("%d records, want %d; %q, %v", len(out), len(c.want), changes(report), err)
			}
			testkit.Same(t, c.want, out)
		})
	}
	_, err := join.Run(&pipe.Buffer{}, inputs(other, full), join.Options{Clash: join.Fail})
	if err == nil || !strings.Contains(err.Error(), `cell "R" differs between in1 and in2`) {
		t.Errorf("got %v", err)
	}
	if _, err := join.Run(&pipe.Buffer{}, inputs(other, full), join.Options{Clash: 99}); err == nil {
		t.Error("an unknown way to settle clashes is accepted")
	}
}

func TestUndefinedCellOfADieStaysEmpty(t *testing.T) {
	a := library(cell("A"), place("sram", 0))
	b := library(cell("B"), place("sram", 0), cell("sram"), square(5, 0))
	for _, clash := range []join.Clash{join.Rename, join.KeepFirst, join.Overlay} {
		var out pipe.Buffer
		report, err := join.Dies(&out, dies(b, a), join.Options{Clash: clash})
		if err != nil || changes(report) != "in1 sram renamed sram$1" {
			t.Fatal(changes(report), err)
		}
		testkit.Same(t, library(cell("A"), place("sram", 0), cell("B"), place("sram$1", 0), cell("sram$1"), square(5, 0)), out)
	}
	if _, err := join.Dies(&pipe.Buffer{}, dies(a, b), join.Options{Clash: join.Fail}); err == nil {
		t.Error("an undefined and a defined cell do not clash")
	}
}

func TestPrefixesAndChosenCells(t *testing.T) {
	l := library(cell("A"), place("C", 0), place("ext", 0), cell("B"), square(1, 0), cell("C"), square(2, 0))
	list := dies(l, l)
	list[0].Prefix = "p_"
	list[0].Cells = []string{"A"}
	list[1].Cells = []string{"C", "B"}
	var out pipe.Buffer
	report, err := join.Dies(&out, list, join.Options{})
	if got := fmt.Sprint(report.Tops, changes(report)); err != nil || got != "[[p_A] [C B]]in1 C prefixed p_C; in1 A prefixed p_A" {
		t.Fatal(got, err)
	}
	testkit.Same(t, library(cell("p_A"), place("p_C", 0), place("ext", 0), cell("p_C"), square(2, 0), cell("B"), square(1, 0), cell("C"), square(2, 0)), out)
}

func TestLayersWithOnlyANameAreJoinedByName(t *testing.T) {
	on := func(number uint64, size int64) *layout.Element {
		e := square(size, 0)
		e.Layer.Number = number
		return e
	}
	named := func(name string, number uint64) *layout.LayerName {
		return layout.NameOnlyLayer(name, layout.Layer{Number: number})
	}
	poly := &layout.LayerName{Name: "POLY", Numbers: layout.Interval{Min: 46, Max: 46}}
	var out pipe.Buffer
	report, err := join.Run(&out, inputs(
		library(named("METAL", 1), named("POLY", 2), cell("A"), on(1, 10), on(2, 20)),
		library(named("POLY", 1), named("METAL", 2), named("GLASS", 3), cell("A"), on(2, 10), on(1, 20), cell("B"), on(3, 30)),
		library(poly, cell("C"), on(1, 40)),
	), join.Options{})
	if err != nil || report.EqualCells != 1 || len(report.Layers) != 3 {
		t.Fatalf("%+v, %v", report, err)
	}
	testkit.Same(t, library(named("METAL", 2), named("GLASS", 3), poly, cell("A"), on(2, 10), on(46, 20), cell("B"), on(3, 30), cell("C"), on(1, 40)), out)
}

// randomDesign has cells of a few names and contents, in a random order of
// nesting. Some stay undefined.
func randomDesign(seed int) pipe.Buffer {
	random := testkit.Rand(seed)
	design := library()
	order := random.Perm(4)
	for level, n := range order {
		if level > 0 && random.IntN(5) == 0 {
			continue
		}
		design = append(design, cell(fmt.Sprint("c", n)), square(1+random.Int64N(2), 0))
		for _, child := range order[level+1:] {
			if random.IntN(3) == 0 {
				design = append(design, place(fmt.Sprint("c", child), int64(10*child)))
			}
		}
	}
	return design
}

// flat lists the shapes below a cell by plain recursion.
func flat(l pipe.Buffer, name string, x int64) []string {
	var shapes []string
	inside := false
	for _, record := range l {
		switch r := record.(type) {
		case *layout.Cell:
			inside = r.Name == name
		case *layout.Element:
			if inside && r.Kind == layout.Placement {
				shapes = append(shapes, flat(l, r.Cell, x+r.At[0].X)...)
			} else if inside {
				shapes = append(shapes, fmt.Sprint(r.Size, x+r.At[0].X))
			}
		}
	}
	slices.Sort(shapes)
	return shapes
}

func TestEveryDieKeepsItsShapes(t *testing.T) {
	outcomes := map[bool]int{}
	for seed := range 500 {
		designs := []pipe.Buffer{randomDesign(3 * seed), randomDesign(3*seed + 1), randomDesign(3*seed + 2)}
		list := dies(designs...)
		for i, design := range designs {
			list[i].Cells = []string{design[1].(*layout.Cell).Name}
		}
		var out pipe.Buffer
		report, err := join.Dies(&out, list, join.Options{})
		if err != nil {
			t.Fatal(seed, err)
		}
		outcomes[report.EqualCells > 0]++
		for i, design := range designs {
			if !slices.Equal(flat(design, list[i].Cells[0], 0), flat(out, report.Tops[i][0], 0)) {
				t.Fatalf("seed %d: die %d has changed", seed, i)
			}
		}
		// Linking by name may close a cycle, which is an error, but must end.
		for clash := range join.Overlay + 1 {
			_, err := join.Run(&pipe.Buffer{}, inputs(designs...), join.Options{Clash: clash})
			if err != nil && clash != join.Fail && !strings.Contains(err.Error(), "places itself") {
				t.Fatal(seed, err)
			}
		}
	}
	if slices.Min(slices.Collect(maps.Values(outcomes))) < 20 {
		t.Errorf("the cases are one-sided: %v", outcomes)
	}
}
