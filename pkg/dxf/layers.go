package dxf

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// inheritedLayer is the layer that, within a block, stands for that of the INSERT.
const inheritedLayer = "0"

var numberedLayer = regexp.MustCompile(`^[Ll]?(\d+)(?:[Dd./](\d+))?(?:[_ ](.+))?$`)

// spelledLayer returns the numbers that a name spells, and the rest of the name.
func spelledLayer(name string) (layer layout.Layer, rest string, ok bool) {
	parts := numberedLayer.FindStringSubmatch(name)
	if parts == nil {
		return layer, "", false
	}
	number, numberErr := strconv.ParseUint(parts[1], 10, 64)
	kind, kindErr := strconv.ParseUint("0"+parts[2], 10, 64)
	// "2 metal" and "2_metal" are names: KLayout takes a rest only after a datatype.
	ok = numberErr == nil && kindErr == nil && (parts[3] == "" || parts[2] != "")
	return layout.Layer{Number: number, Type: kind}, parts[3], ok
}

// numberLayers gives each used name its layer, and returns the records that keep the names.
// Those that neither spell numbers nor are in the map get the lowest free numbers.
func numberLayers(names []string, used []bool, given map[string]layout.Layer, warnings *layout.Warnings) (layers []layout.Layer, records []layout.Record) {
	mapped := map[string]layout.Layer{}
	taken := map[uint64]bool{}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		mapped[strings.ToUpper(name)] = given[name]
		taken[given[name].Number] = true
		if !slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(other, name) }) {
			warnings.Add("a layer of the map is not in the drawing", 1, func() string { return fmt.Sprintf("%.200q", name) })
		}
	}
	layers = make([]layout.Layer, len(names))
	var unnumbered []int
	for i, name := range names {
		if !used[i] {
			continue
		}
		layer, rest, ok := spelledLayer(name)
		if target, inMap := mapped[strings.ToUpper(name)]; inMap {
			layer, rest = target, name
		} else if !ok {
			unnumbered = append(unnumbered, i)
			continue
		}
		layers[i] = layer
		taken[layer.Number] = true
		if rest != "" {
			records = append(records, &layout.LayerName{Name: rest, Numbers: only(layer.Number), Types: only(layer.Type)})
		}
	}
	free := uint64(1)
	for _, i := range unnumbered {
		for taken[free] {
			free++
		}
		taken[free] = true
		layers[i] = layout.Layer{Number: free}
		records = append(records, layout.NameOnlyLayer(names[i], layers[i]))
	}
	return layers, records
}

func only(n uint64) layout.Interval { return layout.Interval{Min: n, Max: n} }
