package maskcolor

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/textfile"
	"github.com/oasispipe/oasispipe/internal/textfile/rowfile"
)

type testRect struct{ x0, y0, x1, y1 int } // in hundredths of a micron

func rowText(polygons [][]testRect) string {
	var b strings.Builder
	b.WriteString("ROW R0 0 0\n")
	for i, rects := range polygons {
		fmt.Fprintf(&b, "\tPOLYGON P%d\n\t\tMASK E\n\t\tLAYER M1\n", i)
		for _, r := range rects {
			fmt.Fprintf(&b, "\t\t\tRECT 0.%02d 0.%02d 0.%02d 0.%02d\n", r.x0, r.y0, r.x1, r.y1)
		}
		fmt.Fprintf(&b, "\t\tEND\n\tEND P%d\n", i)
	}
	return b.String() + "END R0\n"
}

func near(p, q []testRect, dmin int, square bool) bool {
	for _, a := range p {
		for _, b := range q {
			dx, dy := max(a.x0-b.x1, b.x0-a.x1, 0), max(a.y0-b.y1, b.y0-a.y1, 0)
			if dx*dx+dy*dy < dmin*dmin || square && max(dx, dy) < dmin {
				return true
			}
		}
	}
	return false
}

// fewestOnEBeam tries all masks for the polygons after those that have one.
func fewestOnEBeam(conflicts [][]bool, masks []byte) int {
	if len(masks) == len(conflicts) {
		return 0
	}
	best := 1 + fewestOnEBeam(conflicts, append(masks, 'E'))
	for _, mask := range []byte("ABC") {
		free := true
		for u, other := range masks {
			free = free && (other != mask || !conflicts[len(masks)][u])
		}
		if free && best > 0 {
			best = min(best, fewestOnEBeam(conflicts, append(masks, mask)))
		}
	}
	return best
}

var maskLetter = regexp.MustCompile(`MASK (.)`)

func checked(t *testing.T, in, out string, options Options) rowfile.Verdict {
	t.Helper()
	before, err := rowfile.Parse(in)
	if err != nil {
		t.Fatal(err)
	}
	after, err := rowfile.Parse(out)
	if err != nil {
		t.Fatal(err)
	}
	return rowfile.Check(before, after, textfile.Decimal(options.Distance), options.Square)
}

func TestRowsEqualBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	forced := 0
	for round := range 4000 {
		polygons := make([][]testRect, 4+random.IntN(6))
		conflicts := make([][]bool, len(polygons))
		dmin := 5 + random.IntN(16)
		square := round%2 == 0
		for v := range polygons {
			x, y := random.IntN(50), random.IntN(25)
			for range 1 + random.IntN(3) {
				r := testRect{x, y, x + 1 + random.IntN(12), y + 1 + random.IntN(6)}
				polygons[v] = append(polygons[v], r)
				x = r.x1
				y = r.y1 - 1
			}
			for _, other := range polygons[:v] {
				conflicts[v] = append(conflicts[v], near(polygons[v], other, dmin, square))
			}
		}
		in := rowText(polygons)
		options := Options{Distance: int64(dmin) * 1e4, Square: square}
		var out strings.Builder
		report, err := Rows(&out, strings.NewReader(in), options)
		if err != nil {
			t.Fatal(err)
		}
		want := fewestOnEBeam(conflicts, make([]byte, 0, len(polygons)))
		forced += min(want, 1)
		verdict := checked(t, in, out.String(), options)
		if !verdict.Valid || verdict.EBeam != want || report.EBeam != want || !report.Optimal ||
			maskLetter.ReplaceAllString(out.String(), "MASK E") != in {
			t.Fatalf("round %d: want %d on e-beam, got %+v, %+v\n%s", round, want, report, verdict, &out)
		}
		// The checker in its turn must agree with the plain rule on any masks.
		var masks []byte
		valid := true
		guess := maskLetter.ReplaceAllStringFunc(in, func(string) string {
			mask := "ABCE"[random.IntN(4)]
			for u, conflict := range conflicts[len(masks)] {
				valid = valid && (!conflict || mask == 'E' || masks[u] != mask)
			}
			masks = append(masks, mask)
			return "MASK " + string(mask)
		})
		if checked(t, in, guess, options).Valid != valid {
			t.Fatalf("round %d: the check of these masks should be %v\n%s", round, valid, guess)
		}
	}
	if forced < 2000 {
		t.Errorf("only %d rows need e-beam", forced)
	}
}

func TestRowsDoNotConflictWithEachOther(t *testing.T) {
	row := rowText(slices.Repeat([][]testRect{{{0, 0, 1, 1}}}, 3))
	report, err := Rows(&strings.Builder{}, strings.NewReader(row+row), Options{Distance: 1e6})
	if want := (Report{Polygons: 6, Conflicts: 6, MaskA: 2, MaskB: 2, MaskC: 2, Optimal: true}); err != nil || report != want {
		t.Errorf("got %#v, %v", report, err)
	}
}

func TestBadRowsNameTheLine(t *testing.T) {
	good := rowText([][]testRect{{{0, 0, 1, 1}}})
	for _, c := range [][3]string{
		{good, " \n", "no rows"},
		{"ROW R0 0 0", "ROW R0 0", `line 1: expected "ROW name x y"`},
		{"POLYGON", "POLYGONE", "line 2: expected POLYGON or END"},
		{"MASK E", "MASK D", "line 3: the mask must be"},
		{"MASK E", "", `line 2: polygon "P0" has no MASK`},
		{"MASK E", "MASK E\nMASK A", "line 4: polygon \"P0\" has a second MASK"},
		{"LAYER M1", "", "line 5: expected MASK, LAYER or END"},
		{"RECT 0.00", "RECT zero", `line 5: "zero" is not a number`},
		{"RECT", "# RECT", `line 2: polygon "P0" has no RECT`},
		{"END P0", "END P1", `line 7: expected the END of POLYGON "P0" from line 2`},
		{"END R0", "", "line 1: the file ends before the END"},
		{"END R0", "END R0\nEND", "line 9: expected ROW"},
	} {
		var out strings.Builder
		_, err := Rows(&out, strings.NewReader(strings.Replace(good, c[0], c[1], 1)), Options{})
		if err == nil || !strings.Contains(err.Error(), c[2]) || out.Len() > 0 {
			t.Errorf("%q for %q: got %v, want %s", c[1], c[0], err, c[2])
		}
	}
}

// FuzzRows holds that any text that is accepted comes back valid, and unchanged but for its masks.
func FuzzRows(f *testing.F) {
	f.Add(rowText([][]testRect{{{0, 0, 1, 1}}, {{2, 0, 3, 9}, {3, 0, 9, 1}}, {{0, 2, 1, 3}}, {{4, 4, 5, 5}}}), uint32(1e5))
	f.Add("row r 0 0\rpolygon p\rmask a #\rlayer l\rrect 1 1 -1e3 0\rend\rend\rend", uint32(0))
	f.Fuzz(func(t *testing.T, in string, dmin uint32) {
		options := Options{Distance: int64(dmin / 2), Square: dmin%2 == 1, States: 256}
		var out strings.Builder
		report, err := Rows(&out, strings.NewReader(in), options)
		if err != nil {
			return
		}
		changed := 0
		for i, c := range []byte(out.String()) {
			if c != in[i] {
				changed++
			}
		}
		verdict := checked(t, in, out.String(), options)
		if !verdict.Valid || verdict.EBeam != report.EBeam || report.LowerBound > report.EBeam || changed > report.Polygons {
			t.Fatalf("%+v, %+v, %d bytes changed", verdict, report, changed)
		}
	})
}
