package gatelist

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/rectpack"
	"github.com/oasispipe/oasispipe/internal/textfile"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func TestListsAsPeopleSaveThem(t *testing.T) {
	for _, text := range []string{
		"a 1.5 2\nb,1 3 4",
		"\ufeffName\tWidth\tHeight\r\n\r\n a\t1.50\t2 \r\nb,1 3e0 4 # last\r\n",
		"name,width,height\n\"a\", 1.5, 2\n,,\nb,1;3;4;\n",
		"a 1.5 2\nb,1 3 4\nTotal 4.5 6",
		"name;width;height\n;µm;[um]\na;1.5;2\nb,1;3;4\nTotal size;;6",
		"Gates of the ALU\n\nHeight (um),Area,Gate name,Width (um),Note\n2,3,a,1.5,\"two\nlines\"\n4,12,\"b,1\",3,\n,15,TOTAL:,,",
		"\tName\tW [µm]\tH [um]\r\t\"a\"\t\"1.5\"\t\"2\"\r\t\"b,1\"\t\"3\"\t\"4\"\r\t\t4.5\t6",
		"Part;height;width\na;2;1,5\nPart;height;width\nb,1;4;3\nSum;6;4,5",
		"name Width (um) Height (um) owner\na 1.5 2 x\nb,1 3 4\ntotal",
	} {
		gates, err := ParseGates(text, nil)
		if err != nil || len(gates) != 2 {
			t.Fatalf("%q: %v, %v", text, gates, err)
		}
		a, b := gates[0], gates[1]
		if got := fmt.Sprintln(a.Name, a.W, a.H, b.Name, b.W, b.H); got != "a 1.5 2 b,1 3 4\n" {
			t.Errorf("%q is read as %s", text, got)
		}
	}
}

func TestNamesWithBlanksSurviveThePacking(t *testing.T) {
	gates, err := ParseGates("name,width,height\nfull adder 2,1,2\n\"\"\"x\"\" 3\",1,1\nhalf adder 3 4", nil)
	if err != nil {
		t.Fatal(err)
	}
	packing, _, err := Pack(gates, Rules{}, rectpack.Options{Method: rectpack.Stack})
	if err != nil {
		t.Fatal(err)
	}
	read, err := ParsePacking(packing.String())
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, at := range read.Positions {
		names = append(names, at.Name)
	}
	if got := strings.Join(names, "|"); got != `full adder 2|"x" 3|half adder` {
		t.Errorf("got %s", got)
	}
}

func TestGateThatIsOnlyCalledTotalIsPacked(t *testing.T) {
	var warnings layout.Warnings
	gates, err := ParseGates("a 1 1\nsum 1 1\ntotal 7 7", &warnings)
	if err != nil || len(gates) != 3 || len(warnings.List()) != 1 {
		t.Errorf("%v, %v, %v", gates, err, warnings.List())
	}
}

func TestCIFIsNoList(t *testing.T) {
	for text, want := range map[string]bool{"dsp1; 4; 2": true, "ds 1 1": true, "DS 1 1 1;": false, "(made 12 3 by hand": false} {
		if StartsList(text) != want {
			t.Errorf("%q: got %v", text, !want)
		}
	}
}

func TestBadListsNameTheLine(t *testing.T) {
	for text, want := range map[string]string{
		"\n":                                "no gates",
		"a 1 1\n\nb 1":                      `line 3: expected "name width height"`,
		"a 1 1 1":                           "line 1: expected",
		"name w h\na 1 x":                   `line 2: "x" is not a number`,
		"a;1,5;1\nb;1.200;1":                "line 2: the point",
		"a 1,500 2":                         "decimal point",
		"name,w (um),h (mm)\na,1,1":         "line 1: the widths are in",
		"name,w,h,w\na,1,1,2":               "line 1: two columns",
		"h,name,w\n1,a,1,5":                 "line 2: expected",
		"name,w,h,note\na,1,1,\"x\nb,1,1,y": "line 2: a quote is not closed",
		"a 0 1":                             "line 1: gate \"a\" must have a positive",
		"a 1 1\r\na 2 2":                    "line 2: gate \"a\" is already on line 1",
		"\x1b[2Ja 1 1\n ":                   "line 1: the name",
	} {
		if _, err := ParseGates(text, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestCheckFindsEachFault(t *testing.T) {
	gates, err := ParseGates("a 2 1\nb 1 1", nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		positions string
		rules     Rules
		want      string
	}{
		{"a 0 0\nb 2 0", Rules{}, ""},
		{"a 0 0 rotated\nb 1 0", Rules{Rotate: true}, ""},
		{"a 0 0 rotated\nb 1 0", Rules{}, `gate "a" is rotated, which needs --rotate`},
		{"a 0 0\nb 1.999 0", Rules{}, `gates "a" and "b" overlap`},
		{"a 0 0\nb 2 1", Rules{Spacing: 1}, `gates "a" and "b" are closer than 0.000001`},
		{"a 0 0\nb 2 1.5", Rules{}, `gate "b" at 2 1.5 lies outside the bounding box`},
		{"a -1 0\nb 2 0", Rules{}, `gate "a" at -1 0 lies outside the bounding box`},
		{"a 0 0\nc 2 0", Rules{}, `gate "c" is not in the list|gate "b" is missing`},
		{"a 0 0\nb 2 0\nb 2 1", Rules{}, `gate "b" is placed twice`},
		{"a 0 0\nb 2 0", Rules{MaxWidth: 2 * textfile.One}, "the bounding box is 3 wide, more than 2"},
		{"a 0 0\nb 2 0", Rules{MaxHeight: textfile.One}, "the bounding box is 2 high, more than 1"},
	} {
		p, err := ParsePacking("bounding_box 3 2\n" + c.positions)
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(Check(gates, p, c.rules).Faults, "|"); got != c.want {
			t.Errorf("%q: got %q, want %q", c.positions, got, c.want)
		}
	}
}

func TestSweepEqualsAllPairs(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	draw := func(n int) textfile.Decimal { return textfile.Decimal(random.IntN(n)) }
	verdicts := map[bool]int{}
	for range 20000 {
		var outlines []outline
		spacing := draw(2)
		want := false
		for range 6 {
			a := outline{X0: draw(14), Y0: draw(14)}
			a.X1, a.Y1 = a.X0+1+draw(4), a.Y0+1+draw(4)
			for _, b := range outlines {
				want = want || max(a.X0-b.X1, b.X0-a.X1, a.Y0-b.Y1, b.Y0-a.Y1) < spacing
			}
			outlines = append(outlines, a)
		}
		if faults := overlaps(outlines, spacing); faults != nil != want {
			t.Fatalf("%v at spacing %d: %q", outlines, spacing, faults)
		}
		verdicts[want]++
	}
	if min(verdicts[true], verdicts[false]) < 1000 {
		t.Errorf("the cases are one-sided: %v", verdicts)
	}
}

// FuzzGates holds that any list that is accepted packs into a file that passes the check.
func FuzzGates(f *testing.F) {
	f.Add("a 1.5 2\nb;3;4\n", "bounding_box 5 4\na 0 0 rotated\nb 2 0\n", uint8(0))
	f.Add("a 2147483647 1\nb 1 2147483647\nc 7 7", "", uint8(12))
	length := func(n uint8) textfile.Decimal { return textfile.One * textfile.Decimal(n) }
	f.Fuzz(func(t *testing.T, list, packing string, mode uint8) {
		gates, err := ParseGates(list, nil)
		if err != nil {
			return
		}
		rules := Rules{Rotate: mode&4 != 0, Spacing: length(mode >> 3 & 1), MaxWidth: length(mode >> 4 & 3 * 4), MaxHeight: length(mode >> 6 * 4)}
		if p, err := ParsePacking(packing); err == nil {
			Check(gates, p, rules)
		}
		p, _, err := Pack(gates, rules, rectpack.Options{Method: rectpack.Method(mode & 3), Effort: 1e-4})
		if err != nil {
			return
		}
		if p, err = ParsePacking(p.String()); err != nil {
			t.Fatal(err)
		}
		if faults := Check(gates, p, rules).Faults; faults != nil {
			t.Fatal(faults)
		}
	})
}
