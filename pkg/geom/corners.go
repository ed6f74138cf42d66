package geom

// Corners returns the outline of b, counter-clockwise from Min.
func (b Box) Corners() [4]Point {
	return [4]Point{b.Min, {X: b.Max.X, Y: b.Min.Y}, b.Max, {X: b.Min.X, Y: b.Max.Y}}
}

// Grown returns b with each side moved outwards by a distance that is not
// negative. An empty box stays empty.
func (b Box) Grown(by int64) Box {
	return b.Sweep(Box{Min: Pt(-by, -by), Max: Pt(by, by)})
}
