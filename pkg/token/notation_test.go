package token_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/token"
)

func convert(text string, to token.Form) (string, error) {
	var out bytes.Buffer
	err := token.Convert(&out, strings.NewReader(text), token.Options{To: to})
	return out.String(), err
}

func mustConvert(t testing.TB, text string, to token.Form) string {
	t.Helper()
	out, err := convert(text, to)
	if err != nil {
		t.Fatalf("%.200q: %v", text, err)
	}
	return out
}

const (
	tableII = `P 698640 394920 698640 395160 698880 395160 698880 394920;
P 699360 394920 699360 395160 699600 395160 699600 394920;
P 700080 394920 700080 395160 700320 395160 700320 394920;
P 700860 394920 700860 395160 701100 395160 701100 394920;
`
	tableIITokens = "P 698640 394920 & [240 [240|\nP {720?\np +\nP {780?\n"
	table3Tokens  = `P635780 746220&[600[300&&[180]60&&[180[180&&]60[240&&
 [240[540&&]240]240&&]180[60&&]60[60&&]120]120&&
 [60]60&&[60]240&&]120]120&&]120[120&&]120[120&&
 ]180]180&&[120]120&&[120]240|
P{1440?
P+
P{1560?`
)

// table3 returns the patent's four polygons, which differ in x alone.
func table3() string {
	first := []int{
		635780, 746220, 635780, 746820, 636080, 746820, 636080, 747000, 636020, 747000, 636020, 747180, 636200, 747180,
		636200, 747120, 636440, 747120, 636440, 747360, 636980, 747360, 636980, 747120, 636740, 747120, 636740, 746940,
		636800, 746940, 636800, 746880, 636860, 746880, 636860, 746760, 636740, 746760, 636740, 746820, 636680, 746820,
		636680, 746880, 636440, 746880, 636440, 746760, 636320, 746760, 636320, 746640, 636440, 746640, 636440, 746520,
		636560, 746520, 636560, 746340, 636380, 746340, 636380, 746460, 636260, 746460, 636260, 746580, 636020, 746580,
		636020, 746220,
	}
	var text string
	for _, x := range []int{635780, 637220, 638660, 640220} {
		text += "P"
		for i := 0; i < len(first); i += 2 {
			text += fmt.Sprint(" ", first[i]-first[0]+x, " ", first[i+1])
		}
		text += ";\n"
	}
	return text
}

func TestPatentTables(t *testing.T) {
	bare := func(text string) string { return strings.ToUpper(strings.Join(strings.Fields(text), "")) }
	for plain, printed := range map[string]string{tableII: tableIITokens, table3(): table3Tokens} {
		if got := mustConvert(t, plain, token.Text); bare(got) != bare(printed) {
			t.Errorf("encoded as\n%s\nwant\n%s", got, printed)
		}
		if got := mustConvert(t, printed, token.Plain); got != plain {
			t.Errorf("decoded as\n%s\nwant\n%s", got, plain)
		}
	}
}

var spellings = map[string]string{
	"P 1,2 3,r r,4, -,r;":                   "P 1 2 3 2 3 4 1 4;\n", // Table I
	"P-1 -2[4&&[6|":                         "P -1 -2 3 -2 3 4 -1 4;\n",
	"\ufeffp\t0 0 & [5 [5 & | ;\r\n\r\n":    "P 0 0 0 5 5 5 5 0;\n",
	"P0 0 4 0 0 4;P{-1{2?P+P7 7?P{1{1{2{2?": "P 0 0 4 0 0 4;\nP -1 2 3 2 -1 6;\nP -2 4 2 4 -2 8;\nP 7 7 11 7 7 11;\nP 8 8 13 9 8 12;\n",
}

func TestSpellings(t *testing.T) {
	for text, want := range spellings {
		if got := mustConvert(t, text, token.Plain); got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

func TestTextFaultsNameTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"Q 1 2;":                           "starts with P",
		"P 0 0 1 1 2;":                     "5 coordinates",
		"P 0 0 1 1;":                       "4 coordinates",
		"P 0 0 1 1 2 0":                    "no end",
		"P 0 0 1 1 2 0\nP 0 0 1 1 2 0;":    "no end",
		"P 0 0 1.5 1 2 0;":                 "neither",
		"P & 0 1 1 2 0;":                   "vertex before",
		"P 0 0 [ & 2 0;":                   "must follow",
		"P 0 0 1|":                         "two vertices",
		"P 0 0 1 1 2 5|":                   "level or upright",
		"P{5?":                             "polygon before",
		"P?":                               "polygon before",
		token.TextMagic + "94 \"a":         "quoted text",
		"P+":                               "two polygons",
		"P 0 0 1 1 2 9999999999999999999;": "overflow",
	} {
		if _, err := convert("\r\n\r"+text, token.Text); err == nil || !strings.HasPrefix(err.Error(), "line 3: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want line 3 and %q", text, err, want)
		}
	}
}

// Few distinct coordinates make every token and every degenerate case common.
func TestListsComeBackInBothForms(t *testing.T) {
	rng := testkit.Rand(1)
	var text strings.Builder
	var xy []int
	for range 5000 {
		if xy == nil || rng.IntN(2) == 0 {
			xy = make([]int, 6+2*rng.IntN(4))
			for i := range xy {
				xy[i] = rng.IntN(3) - 1
			}
		}
		text.WriteString("P")
		shift := []int{rng.IntN(2), -rng.IntN(2)}
		for i := range xy {
			xy[i] += shift[i%2]
			fmt.Fprint(&text, " ", xy[i])
		}
		text.WriteString(";\n")
	}
	for _, form := range []token.Form{token.Text, token.Packed} {
		coded := mustConvert(t, text.String(), form)
		if mustConvert(t, coded, token.Plain) != text.String() || len(coded) >= text.Len() {
			t.Errorf("form %d does not come back from %d bytes", form, len(coded))
		}
	}
}

func FuzzNotation(f *testing.F) {
	for text := range spellings {
		f.Add(text)
	}
	f.Add(table3Tokens)
	f.Add(token.TextMagic + "\nDS 1;\n94 \"a\\\"\nP\" 1 2;\nP1 2;\nE")
	f.Fuzz(func(t *testing.T, text string) {
		plain, err := convert(text, token.Plain)
		if place := (*layout.InputError)(nil); err != nil {
			if !errors.As(err, &place) {
				t.Fatalf("no place in %v", err)
			}
		} else if again := mustConvert(t, mustConvert(t, text, token.Text), token.Plain); again != plain {
			t.Fatalf("%q comes back as %q", plain, again)
		}
	})
}
