package layout_test

import (
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

func TestNegatedLayers(t *testing.T) {
	layers := []layout.Layer{{Number: 8}, {Number: 8, Type: 22}, {Number: 10}, {Number: 10, Type: 22}}
	for list, want := range map[string][]string{
		"!*/22":        {"8/0", "10/0"},
		"8,!*/22":      {"8/0"},
		"!*/22 8":      {"8/0"},
		"!8,!10/22":    {"10/0"},
		"!1-9/0-5":     {"8/22", "10/0", "10/22"},
		"8/0,!8/0":     nil,
		"8/22,10/0,!9": {"8/22", "10/0"},
	} {
		set, err := layout.ParseLayers(list)
		if err != nil || set.All() {
			t.Fatalf("%s: error %v, or taken for all layers", list, err)
		}
		var got []string
		for _, layer := range layers {
			if set.Has(layer) {
				got = append(got, layer.String())
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s selects %v, want %v", list, got, want)
		}
	}
	for _, list := range []string{"!", "! 8/0", "!!8", "8/!0"} {
		if _, err := layout.ParseLayers(list); err == nil {
			t.Errorf("%q is accepted", list)
		}
	}
}
