package layout

// Covers reports whether a layer lies within the numbers and types that n names.
func (n *LayerName) Covers(l Layer) bool {
	return n.Numbers.Min <= l.Number && l.Number <= n.Numbers.Max && n.Types.Min <= l.Type && l.Type <= n.Types.Max
}
