package place

import (
	"cmp"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/arrays/greedy"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/density"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/sites"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

const (
	// An array of fewer than listUnder squares is smaller as a stretch of a list,
	// where deflate copies it from an earlier one of its width. The list runs in
	// bands of bandRows, so that the steps between arrays are short.
	listUnder, bandRows = 100, 16
	// growShare is how much of an added row or column the windows must need.
	growShare = 0.5
	// thinShare is the needed share under which every other row is tried too.
	thinShare = 0.6
	// An array of more than largeOver squares is cut unless largeShare of it is
	// needed: a record more then saves much fill.
	largeOver, largeShare = 400, 0.9
	// listPoints is the most points in one list, which readers hold whole.
	listPoints = 1 << 16
	// lastRounds bounds the rounds that take arrays of any size.
	lastRounds = 12
)

// A Packer fills with few, large arrays. In rounds of falling size it lists the
// maximal arrays of free sites, and takes first those that bring the windows
// nearest to their Least. An array that would pass Most is halved or thinned.
// Rows and columns that no window needs are shaved off, which costs no bytes.
type Packer struct {
	// Free are the sites not yet taken.
	Free *sites.Grid
	// Ledger counts what is taken. If it is nil, all sites are wanted.
	Ledger *density.Ledger
	Types  reptype.Set
	// ListUnder is the size under which arrays go into a list, or 0 for listUnder.
	ListUnder int64
	// Room is the memory for the arrays, in bytes. Packing stops beyond it.
	Room int64

	arrays   []sites.Array
	shares   []density.Share
	overflow bool
}

// Overflow reports whether packing has stopped for want of Room.
func (p *Packer) Overflow() bool { return p.overflow }

// A candidate is an array with its worth, or with a bound on that.
type candidate struct {
	sites.Array
	worth float64
	// spent says that a thinned form has been queued, of it or of what it was cut from.
	spent bool
}

// Pack takes arrays until the windows need no more, or no more fit.
func (p *Packer) Pack() {
	for least := 4096.0; least >= 2; least /= 4 {
		p.round(least)
	}
	// Without bounds, each round takes sites for good, and all must be taken.
	for n := 0; n < lastRounds || p.Ledger == nil; n++ {
		p.shave()
		if !p.round(0) {
			break
		}
	}
	p.shave()
}

// round takes the arrays that are worth least squares, and reports whether it
// took anything.
func (p *Packer) round(least float64) (took bool) {
	if p.Ledger != nil && least < 2 {
		for k := range p.arrays {
			took = p.grow(&p.arrays[k]) || took
		}
	}
	before := len(p.arrays)
	wanted := p.wanted()
	for block := range blocks(wanted) {
		if p.overflow {
			return false
		}
		queue := newBestFirst[candidate]()
		for _, up := range p.ups() {
			maximalArrays(wanted, block, up, int64(least), func(a sites.Array) {
				queue.push(candidate{Array: a, worth: float64(a.Count())}, float64(a.Count()))
			})
		}
		for queue.Len() > 0 && !p.overflow {
			p.consider(queue, least)
		}
	}
	return took || len(p.arrays) > before
}

// ups returns the steps between the rows of an array that are worth a search.
func (p *Packer) ups() (ups []geom.Point) {
	g := p.Free
	if up := g.Up(1); up.X == 0 || p.Types.Has(reptype.Lattice) {
		ups = append(ups, up)
	}
	if period := g.Period(); period > 1 {
		ups = append(ups, g.Up(min(period, blockSide)))
	}
	return ups
}

// consider takes the first candidate if it is still the best, and otherwise
// queues it again or queues its parts.
func (p *Packer) consider(queue *bestFirst[candidate], least float64) {
	c := queue.pop()
	a, g := c.Array, p.Free
	if !g.HasArray(a) {
		return
	}
	try := func(part sites.Array, spent bool) {
		if n := float64(part.Count()); n >= max(least, 1) {
			queue.push(candidate{part, n, spent}, n)
		}
	}
	need, share, fits := p.judge(a)
	if need == 0 {
		return
	}
	fits = fits && (share >= largeShare || a.Count() <= largeOver)
	if !c.spent && a.M > 2 && (!fits || share < thinShare) {
		try(sites.Array{At: a.At, N: a.N, M: (a.M + 1) / 2, Up: a.Up.Mul(2)}, false)
		c.spent = true
	}
	switch worth := need * math.Sqrt(share); {
	case need < least:
	case !fits && a.N > 1 && (a.M == 1 || a.N*g.Pitch.X > a.M*a.Up.Y):
		try(g.Part(a, 0, 0, a.N/2, a.M), c.spent)
		try(g.Part(a, a.N/2, 0, a.N-a.N/2, a.M), c.spent)
	case !fits && a.M > 1:
		try(g.Part(a, 0, 0, a.N, a.M/2), c.spent)
		try(g.Part(a, 0, a.M/2, a.N, a.M-a.M/2), c.spent)
	case !fits, worth < least:
	case worth < c.worth && worth < queue.best():
		queue.push(candidate{a, worth, c.spent}, worth)
	default:
		p.set(a, true)
		p.grow(&a)
		p.arrays = append(p.arrays, a)
		p.overflow = arrayBytes*int64(len(p.arrays)) > p.Room
	}
}

// judge returns how many squares of an array the windows need, what share of
// all that it gives them that is, and whether it fits.
func (p *Packer) judge(a sites.Array) (need, share float64, fits bool) {
	l := p.Ledger
	if l == nil {
		return float64(a.Count()), 1, true
	}
	var all float64
	shares := p.sharesOf(a)
	for _, s := range shares {
		need += float64(min(s.Area, max(l.Least[s.Square]-l.Area[s.Square], 0)))
		all += float64(s.Area)
	}
	return need / float64(p.Free.Area()) / l.Depth(), need / max(all, 1), l.Fits(shares)
}

func (p *Packer) sharesOf(a sites.Array) []density.Share {
	p.shares = p.Ledger.AppendShares(p.shares[:0], p.Free.Pattern, a)
	return p.shares
}

// set takes an array's sites, or gives them back.
func (p *Packer) set(a sites.Array, taken bool) {
	p.Free.SetArray(a, !taken)
	if p.Ledger != nil && taken {
		p.Ledger.Add(p.sharesOf(a), 1)
	} else if p.Ledger != nil {
		p.Ledger.Add(p.sharesOf(a), -1)
	}
}

// A side is one of an array's four.
type side uint8

const (
	top side = iota
	right
	bottom
	left
)

var sides = [...]side{top, right, bottom, left}

// resize returns an array with a row or column more or less on one of its four
// sides, and that row or column.
func (p *Packer) resize(a sites.Array, side side, by int64) (resized, edge sites.Array) {
	g := p.Free
	outer := min(-by, 0)
	switch side {
	case top:
		return g.Part(a, 0, 0, a.N, a.M+by), g.Part(a, 0, a.M-1-outer, a.N, 1)
	case right:
		return g.Part(a, 0, 0, a.N+by, a.M), g.Part(a, a.N-1-outer, 0, 1, a.M)
	case bottom:
		return g.Part(a, 0, -by, a.N, a.M+by), g.Part(a, 0, outer, a.N, 1)
	default:
		return g.Part(a, -by, 0, a.N+by, a.M), g.Part(a, outer, 0, 1, a.M)
	}
}

// grow adds the rows and columns to a taken array that the windows need.
func (p *Packer) grow(a *sites.Array) (grew bool) {
	for _, side := range sides {
		for {
			larger, edge := p.resize(*a, side, 1)
			if !p.Free.HasArray(edge) {
				break
			}
			if _, share, fits := p.judge(edge); !fits || share < growShare {
				break
			}
			p.set(edge, true)
			*a, grew = larger, true
		}
	}
	return grew
}

// shave gives back what no window needs: whole arrays first, from the smallest.
func (p *Packer) shave() {
	if p.Ledger == nil {
		return
	}
	slices.SortStableFunc(p.arrays, func(a, b sites.Array) int { return cmp.Compare(a.Count(), b.Count()) })
	p.Lift(func(shares []density.Share) bool { return p.Ledger.Spares(shares) })
	for k := range p.arrays {
		for _, side := range sides {
			for {
				smaller, edge := p.resize(p.arrays[k], side, -1)
				if smaller.Count() == 0 || !p.Ledger.Spares(p.sharesOf(edge)) {
					break
				}
				p.set(edge, false)
				p.arrays[k] = smaller
			}
		}
	}
}

// Lift gives back each array for whose shares of the windows unwanted is true.
func (p *Packer) Lift(unwanted func([]density.Share) bool) {
	p.arrays = slices.DeleteFunc(p.arrays, func(a sites.Array) bool {
		lift := unwanted(p.sharesOf(a))
		if lift {
			p.set(a, false)
		}
		return lift
	})
}

// wanted returns the free sites that may help a window, and that lie in no full one.
func (p *Packer) wanted() *sites.Grid {
	l, g := p.Ledger, p.Free
	if l == nil {
		return g
	}
	tiles := l.Tiles()
	summer := density.NewSummer[int64](l.Frame)
	windows := make([]int64, l.Len())
	counts := make([]int64, tiles.Len())
	wanted := g.Empty()
	mark := func(in bool, test func(w int) bool) {
		for w := range windows {
			windows[w] = 0
			if test(w) {
				windows[w] = 1
			}
		}
		summer.Scatter(counts, windows)
		for t := 0; t < len(counts); t++ {
			if first := t; counts[t] > 0 {
				for (t+1)%tiles.Columns != 0 && counts[t+1] > 0 {
					t++
				}
				wanted.SetNear(tiles.Box(first).Union(tiles.Box(t)), 0, in)
			}
		}
	}
	mark(true, func(w int) bool { return l.Area[w] < l.Least[w] })
	mark(false, func(w int) bool { return l.Most[w]-l.Area[w] < g.Area() })
	wanted.Keep(g)
	return wanted
}

// Fill returns what has been taken, as far as the types can state it. It uses the
// packer up.
func (p *Packer) Fill() Fill {
	f := Fill{Overflow: p.overflow}
	if f.Overflow {
		return f
	}
	loose := p.arrays[:0]
	lists := p.Types.HasList(reptype.List)
	for _, a := range p.arrays {
		if lists && a.Count() < cmp.Or(p.ListUnder, listUnder) || !f.addArray(p.Free.Pattern, a, p.Types) {
			loose = append(loose, a)
		}
	}
	band := func(a sites.Array) int64 { return intmath.FloorDiv(a.At.Y, bandRows*p.Free.Pitch.Y) }
	slices.SortFunc(loose, func(a, b sites.Array) int {
		return cmp.Or(cmp.Compare(band(a), band(b)), cmp.Compare(a.At.X, b.At.X), cmp.Compare(a.At.Y, b.At.Y))
	})
	p.arrays = nil
	rest := listing{arrays: loose, pitch: p.Free.Pitch.X, types: p.Types}
	if lists {
		f.lists = []listing{rest}
		return f
	}
	// No lattice is left among these, so only the cover of ESBG has work to do.
	most := int(min(p.Room/groupBytes+1, math.MaxInt))
	for points := range rest.chunks(most) {
		f.Overflow = len(points) == most
		if f.Overflow {
			break
		}
		f.groups = append(f.groups, greedy.Encode(points, greedy.Options{Types: uint16(p.Types), Threshold: math.Inf(1)})...)
	}
	return f
}
