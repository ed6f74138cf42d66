package hierarchy

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

type taker interface {
	Add(layout.Record) error
	Finish(layout.Limits) error
}

// add gives it cells such as "top:a,b a:b", and finishes.
func add(to taker, cells string, limits layout.Limits) error {
	errs := []error{to.Add(&layout.Header{Unit: 1})}
	for cell := range strings.FieldsSeq(cells) {
		name, children, _ := strings.Cut(cell, ":")
		errs = append(errs, to.Add(&layout.Cell{Name: strings.Clone(name)}))
		for child := range strings.FieldsFuncSeq(children, func(r rune) bool { return r == ',' }) {
			errs = append(errs, to.Add(&layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: child}}))
		}
	}
	return errors.Join(append(errs, to.Finish(limits))...)
}

func namesOf(nodes []*Node) string {
	var names []string
	for _, node := range nodes {
		names = append(names, node.Name)
	}
	return strings.Join(names, " ")
}

func TestAGraphKnowsItsCells(t *testing.T) {
	const cells = "top:b,a,b,x a:b,y b other:a " + layout.ContextCell + ":other"
	var g Graph
	var c Checker
	if err := errors.Join(add(&g, cells, layout.Limits{}), add(&c, cells, layout.Limits{})); err != nil {
		t.Fatal(err)
	}
	got := []string{namesOf(g.Node("top").Children), namesOf(g.BottomUp()[:4]), namesOf(g.Tops()), namesOf(g.External()), strings.Join(c.External(), " ")}
	if want := []string{"b a x", "b a top other", "top other", "y x", "y x"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if g.Node("z") != nil || g.Len() != 7 {
		t.Errorf("there are %d cells", g.Len())
	}
}

func TestFaultsNameTheirCell(t *testing.T) {
	for cells, want := range map[string]string{
		"top:a a:b b:a": `cell "a": the cell places itself: a > b > a`,
		"a b a":         `cell "a": the cell is defined twice`,
		"a:b b:c c:d":   `cell "a": 4 levels`,
		"c:d b:c a:b":   `cell "a": 4 levels`,
	} {
		limits := layout.Limits{Depth: 3}
		for _, to := range []taker{new(Graph), new(Checker)} {
			if err := add(to, cells, limits); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: %v", cells, err)
			}
		}
	}
}

func TestACellTakesFewBytes(t *testing.T) {
	const count = 50_000
	var names []string
	for i := range count {
		names = append(names, fmt.Sprint("c", i))
	}
	cells := strings.Join(names, " ") + " top:" + strings.Join(names, ",")
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	for to, most := range map[taker]int64{new(Checker): 60, new(Graph): 210} {
		before := heap()
		if err := add(to, cells, layout.Limits{}); err != nil {
			t.Fatal(err)
		}
		if each := (heap() - before) / count; each > most {
			t.Errorf("a %T takes %d bytes for a cell", to, each)
		}
		runtime.KeepAlive(to)
	}
	runtime.KeepAlive(cells)
}

func TestNamesOfAnyLengthComeBack(t *testing.T) {
	var table names
	var want []string
	for i, length := range []int{5, pageBytes - 5, 0, 1, 3 * pageBytes, 2, pageBytes, pageBytes / 2, pageBytes / 2} {
		want = append(want, strings.Repeat(fmt.Sprint(i), length))
	}
	for i := range 5000 {
		want = append(want, fmt.Sprint("cell", i))
	}
	for _, name := range want {
		table.intern(name)
	}
	for i, name := range want {
		if table.name(int32(i)) != name || table.find(name) != int32(i) {
			t.Fatalf("name %d comes back as %.20q", i, table.name(int32(i)))
		}
	}
}
