package mine

// A Strategy says how to search.
type Strategy struct {
	passes []pass
	// growth is how many 256ths of a bit each step of a list gains when the list
	// loses half its points. In an ideal code that is one bit. Less lets patterns
	// break up regular groups more readily.
	growth int64
	// largestFirst orders anchors by their size, not by what an item costs.
	largestFirst bool
}

// A pass is one round over all anchors.
type pass struct {
	// fold is the size from which lattices become arrays first, or 0.
	fold int64
	// neighbours is how many items around an anchor are looked at first.
	neighbours int
	// corners is the fewest that an anchor must have.
	corners int
	// rough prices large groups quickly, which will do for large gains.
	rough bool
	// fresh takes only anchors that have gained items since they were last one.
	fresh bool
}

// Standard is the strategy that does best on most layouts. Polygons come first,
// while only large lattices are folded, since one often stands for a whole cell
// of a library.
var Standard = Strategy{growth: 256, passes: []pass{
	{fold: 1024, neighbours: 64, corners: 5, rough: true},
	{fold: leastFolded, neighbours: 16},
	{fold: leastFolded, neighbours: 16, fresh: true},
	{fold: leastFolded, neighbours: 16, fresh: true},
}}

// Thorough are strategies of which one or another does best.
var Thorough = []Strategy{
	Standard,
	{growth: 160, largestFirst: true, passes: []pass{
		{fold: 1024, neighbours: 64, corners: 5},
		{fold: leastFolded, neighbours: 32},
		{fold: leastFolded, neighbours: 32, fresh: true},
		{fold: leastFolded, neighbours: 24},
	}},
	{growth: 320, passes: []pass{
		{fold: leastFolded, neighbours: 64, corners: 5},
		{fold: leastFolded, neighbours: 24},
		{fold: leastFolded, neighbours: 24, fresh: true},
	}},
}

// rank is higher for an anchor to try earlier. Costly items are rare ones, which
// tell most about their surroundings. Among polygons, though, a frequent one must
// come before a rare one can take its neighbours by chance.
func (m *miner) rank(a *anchor) int {
	bits := 0
	for _, g := range a.groups {
		bits += g.fixed + g.steps
	}
	switch size := m.kindOf(a.class).size; {
	case m.pass.corners > 0:
		return bits
	case m.options.Strategy.largestFirst:
		return int(size.X + size.Y)
	}
	return bits * 256 / a.live()
}
