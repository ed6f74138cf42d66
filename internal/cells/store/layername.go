package store

import "github.com/oasispipe/oasispipe/pkg/layout"

// LayerName returns the first name that the layout gives to a layer, or "".
func (l *Layout) LayerName(layer layout.Layer) string {
	has := func(i layout.Interval, v uint64) bool { return i.Min <= v && v <= i.Max }
	for _, record := range l.Names {
		if name, ok := record.(*layout.LayerName); ok && has(name.Numbers, layer.Number) && has(name.Types, layer.Type) {
			return name.Name
		}
	}
	return ""
}
