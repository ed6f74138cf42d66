package gatefile

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/internal/plaintext"
)

// Rules are what a packing must keep to besides having no overlaps.
type Rules struct {
	Rotate   bool
	Spacing  plaintext.Decimal
	MaxWidth plaintext.Decimal // 0 is no limit
}

// An Outline is the area that a placed gate covers.
type Outline struct {
	Name           string
	X0, Y0, X1, Y1 plaintext.Decimal
}

// Check returns the outlines of the gates that have a position, and a sentence
// for each fault. A gate that overlaps others is named at least once, or they are.
func Check(gates []Gate, p *Packing, rules Rules) (outlines []Outline, faults []string) {
	fault := func(format string, args ...any) { faults = append(faults, fmt.Sprintf(format, args...)) }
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
		outlines = append(outlines, Outline{at.Name, at.X, at.Y, at.X + w, at.Y + h})
	}
	for i, g := range gates {
		if !placed[i] {
			fault("gate %q is missing", g.Name)
		}
	}
	if rules.MaxWidth > 0 && p.W > rules.MaxWidth {
		fault("the bounding box is %v wide, more than %v", p.W, rules.MaxWidth)
	}
	return outlines, append(faults, overlaps(outlines, rules.Spacing)...)
}

// overlaps sweeps from left to right. The gates on the line are disjoint and
// sorted from bottom to top; one that would overlap is reported and left out.
func overlaps(outlines []Outline, spacing plaintext.Decimal) (faults []string) {
	var line []*Outline
	sorted := slices.Clone(outlines)
	slices.SortStableFunc(sorted, func(a, b Outline) int { return cmp.Compare(a.X0, b.X0) })
	for i := range sorted {
		g := &sorted[i]
		from, _ := slices.BinarySearchFunc(line, g.Y0+1, func(o *Outline, y plaintext.Decimal) int {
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
