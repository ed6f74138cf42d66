package shot

import (
	"github.com/oasispipe/oasispipe/internal/partition"
	"github.com/oasispipe/oasispipe/internal/region"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Rules say what shots are wanted. Lengths of 0 turn their rule off.
type Rules struct {
	// Sliver is the width below which a shot is a sliver. ShotsPerSliver is how
	// many more shots one sliver fewer is worth.
	Sliver, ShotsPerSliver int64
	// MaxShot is the longest side of any shot, and MaxRect that of a rectangle.
	MaxShot, MaxRect int64
	// CD is the width up to which a feature should not be cut along its length.
	CD      int64
	LShapes bool
	// Snap makes trapezoids at any angle, with their corners rounded to the grid.
	Snap   bool
	Limits layout.Limits
}

// A Plan is the shots of a figure.
type Plan struct {
	Shots []Shot
	// Parts are the shots before the large ones are cut to size.
	Parts []Shot
	// Rest is what has no exact shots and stays as polygons.
	Rest  Figure
	Tally Tally
}

// A planner makes one plan.
type planner struct {
	Rules
	goal partition.Goal
	Plan
}

// Make plans a sound figure. It fails only if MaxShot would cut it into more
// trapezoids than the limit on vertices allows.
func (r Rules) Make(f Figure) (*Plan, error) {
	p := planner{Rules: r}
	p.goal = partition.Goal{Sliver: r.Sliver, ShotsPerSliver: r.ShotsPerSliver, MaxShot: r.MaxShot, LShapes: r.LShapes}
	if r.CD > 0 {
		p.goal.Critical = features(f.region(), r.CD)
	}
	if f.Manhattan() {
		p.addManhattan(f.corners)
	} else if err := p.addSlanted(f.edges); err != nil {
		return nil, err
	}
	p.measure()
	plan := p.Plan
	return &plan, nil
}

// Rectangle plans a rectangle at the origin.
func (r Rules) Rectangle(size geom.Point) *Plan {
	p := planner{Rules: r, Plan: Plan{Parts: []Shot{{Box: geom.Box{Max: size}}}}}
	if p.Shots = tile(nil, p.Parts[0].Box, r.rectLimit()); r.CD > 0 && p.Shots[0].Size() != size {
		p.goal.Critical = features(region.New(p.Parts[0].Points()), r.CD)
	}
	p.measure()
	plan := p.Plan
	return &plan
}

func (r Rules) rectLimit() int64 {
	if r.MaxShot == 0 || r.MaxRect == 0 {
		return r.MaxShot + r.MaxRect
	}
	return min(r.MaxShot, r.MaxRect)
}

func (p *planner) addManhattan(f partition.Figure) {
	best := partition.Improve(partition.Minimum(f), p.goal)
	first := len(p.Parts)
	p.Parts = appendShots(p.Parts, best)
	parts := p.Parts[first:]
	if p.LShapes && p.MaxShot > 0 {
		parts = p.pairTiles(best)
	}
	for _, s := range parts {
		if s.Outline == nil {
			p.Shots = tile(p.Shots, s.Box, p.rectLimit())
		} else {
			p.Shots = append(p.Shots, s)
		}
	}
}

// pairTiles cuts the single rectangles to size, and lets their tiles pair too.
func (p *planner) pairTiles(whole partition.Partition) (shots []Shot) {
	var tiles partition.Partition
	for i, j := range whole.Mate {
		if n := int32(len(tiles.Boxes)); int(j) > i {
			tiles.Boxes, tiles.Mate = append(tiles.Boxes, whole.Boxes[i], whole.Boxes[j]), append(tiles.Mate, n+1, n)
		} else if j < 0 {
			for _, s := range tile(nil, whole.Boxes[i], p.MaxShot) {
				if s.Count() > 1 {
					shots = append(shots, Shot{Box: whole.Boxes[i]})
					break
				}
				tiles.Boxes, tiles.Mate = append(tiles.Boxes, s.Box), append(tiles.Mate, -1)
			}
		}
	}
	tiles.Pair(p.goal)
	return appendShots(shots, tiles)
}

func appendShots(shots []Shot, p partition.Partition) []Shot {
	for i, j := range p.Mate {
		if j < 0 {
			shots = append(shots, Shot{Box: p.Boxes[i]})
		} else if int(j) > i {
			shots = append(shots, outlined(partition.Union([]geom.Box{p.Boxes[i], p.Boxes[j]}).Outline()))
		}
	}
	return shots
}

// mostLooseTiles is how many tiles of a rectangle are listed one by one.
const mostLooseTiles = 16

// tile cuts a rectangle into the fewest tiles with no side over limit, whose
// sizes differ by at most 1. Many tiles come as up to four blocks, the first of
// which has more than one.
func tile(shots []Shot, b geom.Box, limit int64) []Shot {
	size := b.Size()
	n := geom.Pt(partition.Parts(size.X, limit), partition.Parts(size.Y, limit))
	if n.X == 1 && n.Y == 1 {
		return append(shots, Shot{Box: b})
	}
	loose := n.X <= mostLooseTiles && n.Y <= mostLooseTiles && n.X*n.Y <= mostLooseTiles
	for _, row := range runs(b.Min.Y, size.Y, n.Y, loose) {
		for _, column := range runs(b.Min.X, size.X, n.X, loose) {
			s := Shot{Box: geom.Box{Min: geom.Pt(column.from, row.from), Max: geom.Pt(column.to, row.to)}}
			if column.parts > 1 || row.parts > 1 {
				s.Tiles = geom.Pt(column.parts, row.parts)
			}
			shots = append(shots, s)
		}
	}
	return shots
}

// A run is equal parts of a length.
type run struct{ from, to, parts int64 }

// runs cuts a length into n parts of two sizes, the commoner size first. If
// loose is set, each part is a run of its own.
func runs(from, length, n int64, loose bool) (all []run) {
	kinds := [2]struct{ size, parts int64 }{{length / n, n - length%n}, {length/n + 1, length % n}}
	if kinds[0].parts < kinds[1].parts {
		kinds[0], kinds[1] = kinds[1], kinds[0]
	}
	for _, kind := range kinds {
		each := kind.parts
		if loose {
			each = 1
		}
		for left := kind.parts; left > 0; left -= each {
			all = append(all, run{from, from + each*kind.size, each})
			from += each * kind.size
		}
	}
	return all
}
