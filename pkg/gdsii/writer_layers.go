package gdsii

import (
	"fmt"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// mostListed bounds the layers that one warning lists.
const mostListed = 100

// warnOfLayerNames lists the layers that had only a name, since nothing else
// tells which numbers they got.
func warnOfLayerNames(warnings *layout.Warnings, names []*layout.LayerName) {
	var numbered []string
	for _, n := range names {
		if _, nameOnly := n.NameOnly(); nameOnly {
			numbered = append(numbered, describeLayer(n))
		} else {
			warnings.Add("GDSII has no layer names; they are dropped", 1, func() string { return describeLayer(n) })
		}
	}
	count := len(numbered)
	if count == 0 {
		return
	}
	if count > mostListed {
		numbered = append(numbered[:mostListed], "...")
	}
	warnings.Add("GDSII has no layer names; layers that had only a name get numbers", int64(count), func() string {
		return strings.Join(numbered, ", ")
	})
}

func describeLayer(n *layout.LayerName) string {
	first := layout.Layer{Number: n.Numbers.Min, Type: n.Types.Min}
	last := layout.Layer{Number: n.Numbers.Max, Type: n.Types.Max}
	if first != last {
		return fmt.Sprintf("%.200q starts at %v", n.Name, first)
	}
	return fmt.Sprintf("%.200q is %v", n.Name, first)
}
