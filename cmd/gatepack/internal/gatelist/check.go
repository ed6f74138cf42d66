package gatelist

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/cmd/gatepack/internal/floorplan"
	"github.com/oasispipe/oasispipe/internal/textfile"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// Rules are what a packing must keep to besides having no overlaps.
type Rules struct {
	Rotate              bool
	Spacing             textfile.Decimal
	MaxWidth, MaxHeight textfile.Decimal // 0 is no limit
}

// An outline is the area that a placed gate covers.
type outline struct {
	Name           string
	X0, Y0, X1, Y1 textfile.Decimal
}

// Check returns the plan of the gates that have a position, with a sentence
// for each fault. Of two gates that overlap, at least one is named.
func Check(gates []Gate, p *Packing, rules Rules) *floorplan.Plan {
	plan := &floorplan.Plan{Size: geom.Pt(int64(p.W), int64(p.H)), Unit: float64(textfile.One)}
	var outlines []outline
	fault := func(format string, args ...any) { plan.Faults = append(plan.Faults, fmt.Sprintf(format, args...)) }
	index := make(map[string]int, len(gates))
	for i, g := range gates {
		index[g.Name] = i
	}
	placed := make([]bool, len(gates))
	for _, at := range p.Positions {
		i, known := index[at.Name]
		switch {
		case !known:
			fault("gate %q is not in the list", at.Name)
			continue
		case placed[i]:
			fault("gate %q is placed twice", at.Name)
			continue
		case at.Rotated && !rules.Rotate:
			fault("gate %q is rotated, which needs --rotate", at.Name)
		}
		placed[i] = true
		w, h := gates[i].W, gates[i].H
		if at.Rotated {
			w, h = h, w
		}
		if at.X < 0 || at.Y < 0 || at.X+w > p.W || at.Y+h > p.H {
			fault("gate %q at %v %v lies outside the bounding box", at.Name, at.X, at.Y)
		}
		outlines = append(outlines, outline{at.Name, at.X, at.Y, at.X + w, at.Y + h})
		box := geom.Box{Min: geom.Pt(int64(at.X), int64(at.Y)), Max: geom.Pt(int64(at.X+w), int64(at.Y+h))}
		plan.Blocks = append(plan.Blocks, floorplan.Block{Name: at.Name, Box: box, Rotated: at.Rotated})
	}
	for i, g := range gates {
		if !placed[i] {
			fault("gate %q is missing", g.Name)
		}
	}
	if rules.MaxWidth > 0 && p.W > rules.MaxWidth {
		fault("the bounding box is %v wide, more than %v", p.W, rules.MaxWidth)
	}
	if rules.MaxHeight > 0 && p.H > rules.MaxHeight {
		fault("the bounding box is %v high, more than %v", p.H, rules.MaxHeight)
	}
	plan.Faults = append(plan.Faults, overlaps(outlines, rules.Spacing)...)
	return plan
}

// overlaps sweeps from left to right. The gates on the line are disjoint and
// sorted from bottom to top; one that would overlap is reported and left out.
func overlaps(outlines []outline, spacing textfile.Decimal) (faults []string) {
	var line []*outline
	slices.SortStableFunc(outlines, func(a, b outline) int { return cmp.Compare(a.X0, b.X0) })
	for i := range outlines {
		g := &outlines[i]
		from, _ := slices.BinarySearchFunc(line, g.Y0+1, func(o *outline, y textfile.Decimal) int {
			return cmp.Compare(o.Y1+spacing, y)
		})
		to := from
		for to < len(line) && line[to].Y0 < g.Y1+spacing && line[to].X1+spacing <= g.X0 {
			to++ // the line has passed this one
		}
		if to == len(line) || line[to].Y0 >= g.Y1+spacing {
			line = slices.Replace(line, from, to, g)
			continue
		}
		fault := "overlap"
		if o := line[to]; o.X1 <= g.X0 || o.Y1 <= g.Y0 || g.Y1 <= o.Y0 {
			fault = "are closer than " + spacing.String()
		}
		faults = append(faults, fmt.Sprintf("gates %q and %q %s", line[to].Name, g.Name, fault))
	}
	return faults
}
