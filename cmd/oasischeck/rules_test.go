package main

import (
	"reflect"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/check"
)

func TestRulesAsPeopleSaveThem(t *testing.T) {
	want, err := parseRules("top T\ngrid 0.005\nlayers 1/0,2/0\nbox 0,0,20,10\nallow-undefined a*,b\nlibrary a b.gds,c.gds")
	if err != nil || want.Top != "T" || want.Grid != 0.005 || *want.Box != (check.Box{X1: 20, Y1: 10}) || len(want.libraries) != 2 {
		t.Fatalf("%+v, %v", want, err)
	}
	const typed = "\ufeff# intake\r\nTop = \"T\"\r\n\r\n--grid=5e-3 # nm\r\nLAYERS: 1/0\r\nlayers\t2/0\r\nbox 20 x 10\r\n" +
		"allow_undefined a* b\r\nlibrary 'a b.gds'\r\nlibrary c.gds"
	if got, err := parseRules(typed); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%+v, %v", got, err)
	}
}

func TestBadRulesNameTheLine(t *testing.T) {
	for text, want := range map[string]string{
		"# none":           "no rules",
		"\ngird 5":         `line 2: "gird" is not a setting`,
		"grid 1\ngrid 2":   "line 2: grid is set already on line 1",
		"grid 0,005":       "decimal point",
		"grid 0":           "not more than 0",
		"top":              "top needs a value",
		"box 202,08 154,9": "not a length",
		"names a)(b":       "line 1: names:",
		"skip tops":        "is not one of",
	} {
		if _, err := parseRules(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

// FuzzRules holds that rules which are accepted can be checked.
func FuzzRules(f *testing.F) {
	f.Add("top T\nunit 1e-3\ngrid .005\nlayers 1-2,!2/1,CMF\nbox -1,-1,2,2\nboundary 1/0\nnames c.*\nallow-undefined x*\nskip empty", uint8(1))
	f.Fuzz(func(t *testing.T, text string, seed uint8) {
		rules, err := parseRules(text)
		if err != nil {
			return
		}
		if _, err := check.Run(testkit.Random(int(seed)).Source(), rules.Options); err != nil {
			t.Fatal(err)
		}
	})
}
