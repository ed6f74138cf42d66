package shot

import (
	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/pkg/fracture/internal/partition"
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
	// blunt drops the ends of trapezoids that are too thin to hold a grid point.
	blunt bool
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
	p.Shots = tile(nil, p.Parts[0].Box, r.rectLimit())
	if r.CD > 0 && p.Shots[0].Size() != size {
		p.goal.Critical = features(decompose.New(p.Parts[0].Points()), r.CD)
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
	best := partition.Improve(partition.Start(f, p.goal), p.goal)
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
			tiles.Boxes = append(tiles.Boxes, whole.Boxes[i], whole.Boxes[j])
			tiles.Mate = append(tiles.Mate, n+1, n)
		} else if j < 0 {
			for _, s := range tile(nil, whole.Boxes[i], p.MaxShot) {
				if s.Count() > 1 {
					shots = append(shots, Shot{Box: whole.Boxes[i]})
					break
				}
				tiles.Boxes = append(tiles.Boxes, s.Box)
				tiles.Mate = append(tiles.Mate, -1)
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
