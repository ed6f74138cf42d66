package fill

import (
	"cmp"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/amounts"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/density"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/place"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/sites"
)

// binBytes is the memory for each site when amounts are by tile.
const binBytes = 8

// fillBySize carries out a rule that places one size after another.
func (j *job) fillBySize() error {
	for _, pattern := range slices.SortedStableFunc(slices.Values(j.patterns()), largerFirst) {
		free, err := j.newSites(pattern)
		if err != nil {
			return err
		}
		j.free = append(j.free, free)
	}
	if err := j.survey(); err != nil {
		return err
	}
	first := len(j.added)
	for k, free := range j.free {
		fill, err := j.choose(j.free[k:])
		if err == nil {
			err = j.hold(&fill)
		}
		if err != nil {
			return err
		}
		chosen := free.Empty()
		if err := fill.Mark(chosen, true); err != nil {
			return err
		}
		j.added = append(j.added, j.records(free.Size, fill))
		keepApart(chosen, j.free[k+1:])
		j.count(chosen, free.Count())
		j.integers += fill.Integers()
	}
	return j.price(j.added[first:])
}

func largerFirst(p, q sites.Pattern) int { return cmp.Compare(q.Area(), p.Area()) }

// keepApart blocks the sites of smaller sizes around chosen squares, by the
// wider of the two sizes' gaps.
func keepApart(chosen *sites.Grid, smaller []*sites.Grid) {
	for _, g := range smaller {
		for i, j := range chosen.All() {
			g.SetNear(chosen.Box(chosen.Point(i, j)), max(g.Gap(), chosen.Gap()), false)
		}
	}
}

func (j *job) tileAreas(g *sites.Grid) []int64 {
	areas := make([]int64, j.windows.Tiles().Len())
	j.windows.Tiles().AddSites(areas, g)
	return areas
}

// room returns the area in each tile of all sites of the sizes, largest first.
func (j *job) room(sizes []*sites.Grid) []int64 {
	left := []*sites.Grid{sizes[0]}
	for _, g := range sizes[1:] {
		left = append(left, g.Clone())
	}
	areas := make([]int64, j.windows.Tiles().Len())
	for k, g := range left {
		j.windows.Tiles().AddSites(areas, g)
		keepApart(g, left[k+1:])
	}
	return areas
}

// choose returns the fill of the first of the sizes that are still to come.
func (j *job) choose(sizes []*sites.Grid) (place.Fill, error) {
	free := sizes[0].Clone()
	types := reptype.Set(j.Types)
	byWindow := j.Method == Greedy && j.Amounts == ByWindow
	roomForBins := j.affordBins(free)
	switch {
	case !byWindow && roomForBins != nil:
		return place.Fill{}, roomForBins
	case j.Max && (byWindow || j.Method == Random):
		return j.everySite(free), nil
	case j.Max:
		return place.Greedy(free, amounts.Whole(free), types, j.Irregular, j.spareBytes()), nil
	}
	t := j.aim(free, sizes)
	if !byWindow {
		reached := t.Clone()
		fill := j.byTile(t, free, reached, j.Amounts)
		j.prove(t, reached)
		return fill, nil
	}
	packer := &place.Packer{Free: free.Clone(), Ledger: t.Clone(), Types: types, Room: j.spareBytes()}
	packer.Pack()
	if packer.Overflow() {
		return packer.Fill(), nil
	}
	j.prove(t, packer.Ledger)
	if packer.Ledger.Under(t.must) <= t.hopeless {
		return packer.Fill(), nil
	}
	if roomForBins != nil {
		return place.Fill{}, roomForBins
	}
	return j.rescue(t, free, packer), nil
}

// affordBins refuses amounts by tile if they cannot be in memory. Random fill keeps
// no list of its sites, and needs room only where a row passes into another bin.
func (j *job) affordBins(free *sites.Grid) error {
	columns := int64(free.Columns)
	if j.Method == Random && j.windows != nil {
		columns = min(columns, 4*int64(j.windows.Tiles().Columns))
	}
	return j.afford(columns*int64(free.Rows), "sites with amounts by tile", binBytes)
}

func (j *job) everySite(free *sites.Grid) place.Fill {
	packer := place.Packer{Free: free, Types: reptype.Set(j.Types), Room: j.spareBytes()}
	packer.Pack()
	return packer.Fill()
}

// A target is the bounds for the squares of one size.
type target struct {
	*density.Ledger
	// must is the area under which a window counts as failed, and hopeless the
	// number of windows that cannot have it.
	must     int64
	hopeless int
	// square is the area of one.
	square int64
	// room is the most fill that each tile can take.
	room []int64
}

// aim sets the windows' bounds by the objective, and takes the sites out of
// free that no window may have.
func (j *job) aim(free *sites.Grid, sizes []*sites.Grid) target {
	windows := j.windows
	f := windows.Frame
	least, most := windows.aims(j.Margin)
	room := j.room(sizes)
	count := free.Count()
	if windows.reach == nil {
		windows.reach = f.Sum(room)
		for w, area := range windows.before {
			windows.reach[w] += area
		}
	}
	for w, area := range windows.after {
		if area >= most {
			free.SetNear(f.Box(w), 0, false)
		}
	}
	if free.Count() < count {
		room = j.room(slices.Concat([]*sites.Grid{free}, sizes[1:]))
	}
	t := target{must: least, square: free.Area(), room: room}
	if j.Objective == LeastVariation {
		// Whole squares need this much play.
		play := min(t.square, f.Full()/16) * 2
		low, high := amounts.Band(f, windows.after, room, most, play/4)
		least = max(least, min(low, most-play))
		most = min(most, max(high, least)+play)
		t.must = max(t.must, least-play)
	}
	t.Ledger = &density.Ledger{Frame: f, Area: slices.Clone(windows.after), Least: make([]int64, f.Len()), Most: make([]int64, f.Len())}
	for w, area := range t.Area {
		t.Least[w] = least
		t.Most[w] = max(most, area)
	}
	t.Ledger = t.Within(room)
	if len(sizes) > 1 {
		t.Ledger = t.Within(t.part(j.tileAreas(free)))
		t.must = 0
	}
	for _, area := range t.Least {
		if area < t.must {
			t.hopeless++
		}
	}
	return t
}

// part returns how much of its own room a size may use when smaller ones follow:
// all of it, unless that leaves them a task that the upper bound forbids. It then
// does its share of a plan for all sizes.
func (t target) part(own []int64) []int64 {
	solve := func(l *density.Ledger, room []int64) amounts.Plan { return amounts.LeastFill(l, room, t.square/4) }
	rest := t.Clone()
	smaller := slices.Clone(t.room)
	for w, area := range t.Sum(solve(t.Within(own), own).Tiles) {
		// The first plan may be short by its tolerance, which is not for the second to mend.
		rest.Area[w] = min(rest.Area[w]+area+t.square/4, rest.Most[w])
	}
	for k, area := range own {
		smaller[k] -= area
	}
	if solve(rest, smaller).Met {
		return own
	}
	share := solve(t.Ledger, t.room).Tiles
	for k, area := range own {
		share[k] = min(share[k], area)
	}
	return share
}

// prove notes the linear program's bound, if the fill has met the target that
// the bound is for.
func (j *job) prove(t target, reached *density.Ledger) {
	if j.Price && j.Objective == LeastFill && len(j.free) == 1 && reached.Reached() {
		j.bound = amounts.LeastFill(t.Ledger, t.room, t.square/4).Bound
	}
}

// byTile gives each tile its amount, adds those to the ledger, and places them.
func (j *job) byTile(t target, free *sites.Grid, l *density.Ledger, kind Amounts) place.Fill {
	bins := amounts.Sort(free, l.Tiles())
	room := j.tileAreas(free)
	bins.Round(l, amounts.LeastFill(l, room, t.square/4), room)
	if j.Method == Random {
		return place.Random(free, bins, j.Seed)
	}
	if kind != Fixed {
		bins.Widen(l)
	}
	return place.Greedy(free.Clone(), bins, reptype.Set(j.Types), j.Irregular, j.spareBytes())
}

// rescue deals with windows that the packer's early choices have left short.
// Amounts by tile show how many must fail. The arrays around the others are
// lifted, in a wider circle each time, and replaced by amounts by tile.
func (j *job) rescue(t target, free *sites.Grid, packer *place.Packer) place.Fill {
	best := t.Clone()
	fallback := j.byTile(t, free, best, Ranged)
	l := packer.Ledger
	if l.Under(t.must) <= best.Under(t.must) {
		return packer.Fill()
	}
	now := l
	for _, circle := range []int64{0, 1, 2, 4} {
		lift := make([]bool, l.Len())
		for w, area := range now.Area {
			if area < t.must && best.Area[w] >= t.must {
				for v := range l.Overlaps(l.Box(w).Grown(circle * j.Window)) {
					lift[v] = true
				}
			}
		}
		packer.Lift(func(shares []density.Share) bool {
			return slices.ContainsFunc(shares, func(s density.Share) bool { return lift[s.Square] })
		})
		now = l.Clone()
		fill := j.byTile(t, packer.Free, now, Ranged)
		if now.Under(t.must) <= best.Under(t.must) {
			fill.Add(packer.Fill())
			return fill
		}
	}
	return fallback
}
