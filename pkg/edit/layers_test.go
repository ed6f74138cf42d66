package edit_test

import (
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit/textlayout"
	"github.com/oasispipe/oasispipe/pkg/edit"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func TestLayers(t *testing.T) {
	const in = "layername - - metal 8/0 | rectangle top 8/0 0 0 1 1 | text top 8/25 0 0 a | rectangle top 10/0 0 0 2 2"
	const named = `layername - - METAL 1/0 prop=OASISPIPE_NAME_ONLY | layername - - POLY 2/0 prop=OASISPIPE_NAME_ONLY |
		rectangle top 1/0 0 0 1 1 | rectangle top 2/0 0 0 2 2`
	parsed := func(rules []edit.LayerRule, err error) []edit.LayerRule {
		if err != nil {
			t.Fatal(err)
		}
		return rules
	}
	moves := func(text string) edit.Options { return edit.Options{Layers: parsed(edit.ParseMoves(text))} }
	file := func(text string) edit.Options { return edit.Options{Layers: parsed(edit.ParseLayerMap(text))} }
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(in) }
	expectAll(t, []editCase{
		{name: "swap", in: in, options: moves("8/0=10/0, 10/0=8/0"), want: with("8/0", "10/0", "10/0", "8/0")},
		{name: "types stay", in: in, options: moves("8=9"), want: with("8/", "9/")},
		{name: "steps", in: in, options: moves("*/*,!10=*+100/*+1"), want: with("8/0", "108/1", "8/25", "108/26")},
		{name: "by name", in: in, options: moves("metal=1/0"), want: with("8/0", "1/0")},
		{name: "below zero", in: in, options: moves("8=*-9/*"), err: "negative"},
		{name: "no such layer", in: in, options: moves("7/0=1/0"), want: in, warning: "7/0=1/0"},
		{
			name: "copy and drop", in: in, options: edit.Options{Layers: append(parsed(edit.ParseCopies("8/0=1/0,8/0=2/0")), edit.DropLayers(layers(t, "8")))},
			want: "rectangle top 1/0 0 0 1 1 | rectangle top 2/0 0 0 1 1 | rectangle top 10/0 0 0 2 2",
		},
		{name: "keep", in: in, options: edit.Options{Layers: []edit.LayerRule{edit.KeepLayers(layers(t, "!8"))}}, want: "rectangle top 10/0 0 0 2 2"},
		{
			name: "unmapped", in: in, options: edit.Options{Layers: parsed(edit.ParseLayerMap("10/0")), DropUnmapped: true},
			want: "rectangle top 10/0 0 0 2 2",
		},
		{
			name: "names in a map", in: in, options: file("# ours : theirs\r\nmetal : met1 (68/20) // wires\r\n\r\n10 : 'met 2' (69)"),
			want: with("metal 8/0", "met1 68/20 | layername - - met%202 69/0", "8/0", "68/20", "10/0", "69/0"),
		},
		{
			name: "a layer that had only a name", in: "layername - - CMF 1/0 prop=OASISPIPE_NAME_ONLY | rectangle top 1/0 0 0 1 1", options: file("CMF : 49/0"),
			want: "layername - - CMF 49/0 | rectangle top 49/0 0 0 1 1",
		},
		{name: "onto such a layer", in: named, options: moves("METAL=2/0"), err: `stands for the layer "POLY"`},
		{
			name: "two such layers swap", in: named, options: moves("METAL=2/0,POLY=1/0"),
			want: "layername - - METAL 2/0 | layername - - POLY 1/0 | rectangle top 2/0 0 0 1 1 | rectangle top 1/0 0 0 2 2",
		},
		{
			name: "in the place of a dropped one", in: named, options: edit.Options{Layers: append(moves("METAL=2/0").Layers, edit.DropNamedLayer("POLY"))},
			want: "layername - - METAL 2/0 | rectangle top 2/0 0 0 1 1",
		},
	})
}

var faultyMaps = []string{"8/0 : ", "8/0 99/0", "8/0 : 1-5/0", "8/x : 1/0", "[8/0 : 1/0", "Metal1 drawing 8 0", "8/0 = 9/0", "9-1/0", "# empty"}

func TestFaultyRulesAreRefused(t *testing.T) {
	for _, text := range faultyMaps {
		if _, err := edit.ParseLayerMap("\n" + text); err == nil || text[0] != '#' && !strings.Contains(err.Error(), "line 2") {
			t.Errorf("%q: got %v", text, err)
		}
	}
	for _, text := range []string{"", "8/0", "8/0=", "=8/0", "8/0=1-5/0", "8/0=9/0,10/0", "8/0=9/0=10/0"} {
		if _, err := edit.ParseMoves(text); err == nil {
			t.Errorf("%q is accepted", text)
		}
	}
}

func FuzzLayerRules(f *testing.F) {
	for _, text := range append(faultyMaps, "+[1-*/0,5;M1 (2/0) : X (*+1/*-1)]\n-(1/0) // no", "1/0=2/0,*/5=*+1") {
		f.Add(text)
	}
	in := textlayout.Parse(f, "layername - - M1 1/5 | rectangle top 1/5 0 0 1 1 | text top 2/0 0 0 a")
	f.Fuzz(func(t *testing.T, text string) {
		for _, parse := range []func(string) ([]edit.LayerRule, error){edit.ParseLayerMap, edit.ParseMoves} {
			rules, err := parse(text)
			if err != nil {
				continue
			}
			out, _, _, err := run(in, edit.Options{Layers: rules})
			shapes := 0
			for _, record := range out {
				if _, ok := record.(*layout.Element); ok {
					shapes++
				}
			}
			if err == nil && shapes < 2 {
				t.Errorf("%q loses a shape", text)
			}
		}
	})
}
