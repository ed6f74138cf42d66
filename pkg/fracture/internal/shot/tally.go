package shot

import (
	"math/big"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/pkg/fracture/internal/partition"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Tally is the measures of a plan.
type Tally struct {
	Rectangles, LShapes, Trapezoids int64
	// Slivers are narrower than Rules.Sliver; Small ones are also shorter.
	Slivers, SliverLength, Small int64
	// SplitCDs counts the features of at most Rules.CD that are cut along their length.
	SplitCDs int64
	// SnapError bounds how far Rules.Snap has moved the outline.
	SnapError float64
	// DoubleArea is twice the area of the shots.
	DoubleArea big.Int
}

// features finds the stretches between parallel edges at most cd apart.
func features(r decompose.Region, cd int64) *partition.Features {
	var all []partition.Feature
	for _, orient := range [2]geom.Orient{0, decompose.Transpose} {
		for _, t := range trapezoids(r, orient) {
			level := t.Floor.From.Y == t.Floor.To.Y && t.Ceiling.From.Y == t.Ceiling.To.Y
			if level && t.Ceiling.From.Y-t.Floor.From.Y <= cd {
				s, _, _ := t.shot(nearest)
				all = append(all, partition.Feature{Box: s.Box, Vertical: orient != 0})
			}
		}
	}
	return partition.NewFeatures(all)
}

// lCorners is the length of an L-shape's outline.
const lCorners = 6

// SliverLength returns over what length one exposure is narrower than width.
func (s Shot) SliverLength(width int64) int64 {
	if len(s.Outline) == lCorners && width > 0 {
		halves := partition.Minimum(partition.NewFigure(s.Outline))
		return partition.ThinArms(halves[0], halves[1], width)
	}
	if size := s.Size(); min(size.X, size.Y) < width {
		return max(size.X, size.Y)
	}
	return 0
}

func (p *planner) measure() {
	t := &p.Tally
	var split map[partition.Feature]bool
	if p.goal.Critical != nil {
		split = map[partition.Feature]bool{}
	}
	for _, s := range p.Shots {
		t.DoubleArea.Add(&t.DoubleArea, decompose.DoubleArea(s.Points()))
		n := s.Count()
		size := s.Size()
		halves := []geom.Box{s.Box, {Min: s.Box.Min, Max: s.Box.Min.Add(size)}}
		switch len(s.Outline) {
		case 0:
			t.Rectangles = intmath.Add(t.Rectangles, n)
		case lCorners:
			t.LShapes++
			halves = partition.Minimum(partition.NewFigure(s.Outline))
		default:
			t.Trapezoids++
		}
		if thin := s.SliverLength(p.Sliver); thin > 0 {
			t.Slivers = intmath.Add(t.Slivers, n)
			t.SliverLength = intmath.Add(t.SliverLength, intmath.Mul(n, thin))
		}
		if max(size.X, size.Y) < p.Sliver {
			t.Small = intmath.Add(t.Small, n)
		}
		p.goal.Critical.Visit(s.Box, func(f partition.Feature) {
			if f.SplitBy(halves[0], halves[1]) {
				split[f] = true
			}
		})
	}
	t.SplitCDs = int64(len(split))
}
