package join

import (
	"fmt"
	"strconv"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/identity"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// The copies of repetitions that are hashed singly, in a pattern and in a cell.
// Cells with more are equal only if their large repetitions are folded alike.
const (
	patternUnfold = 1 << 12
	cellUnfold    = 1 << 24
)

// nameCells gives every cell its final name, children first, so that equal
// names in placements stand for equal content.
func (j *joiner) nameCells(parts []*part) error {
	j.taken, j.definitions, j.suffixes = map[string]bool{}, map[string]int{}, map[string]int{}
	j.patterns, j.variants = map[identity.Digest]string{}, map[string]map[identity.Digest]string{}
	for _, p := range parts {
		for _, cell := range p.External() {
			j.taken[cell.Name] = true
		}
		for _, cell := range p.Cells() {
			if !cell.Dissolves() {
				j.taken[cell.Name] = true
				j.definitions[cell.Name]++
			}
		}
	}
	for _, p := range parts {
		p.final, p.equal = map[*hierarchy.Node]string{}, map[*hierarchy.Node]bool{}
		for _, cell := range p.BottomUp() {
			var err error
			switch {
			case cell.Dissolves():
				err = j.namePattern(p, cell)
			case j.sharded || j.definitions[cell.Name] == 1:
				p.final[cell] = cell.Name
			default:
				err = j.nameVariant(p, cell)
			}
			if err != nil {
				return fmt.Errorf("%s: %w", p.name, err)
			}
		}
	}
	return nil
}

// renamed returns e, or a copy that places its cell under the final name.
func (p *part) renamed(e *layout.Element) *layout.Element {
	if e.Kind != layout.Placement {
		return e
	}
	name, defined := p.final[p.Node(e.Cell)]
	if !defined || name == e.Cell {
		return e
	}
	renamed := *e
	renamed.Cell = name
	return &renamed
}

// A walk is store.Layout.Elements or Dissolve.
type walk func(*hierarchy.Node, func(*layout.Element) error) error

func (p *part) digest(cell *hierarchy.Node, elements walk, unfold int64) (identity.Digest, error) {
	sum := identity.Sum{Unfold: unfold}
	err := elements(cell, func(e *layout.Element) error {
		sum.Add(p.renamed(e))
		return nil
	})
	return sum.Digest(cell.Cell.Props), err
}

func (j *joiner) namePattern(p *part, cell *hierarchy.Node) error {
	digest, err := p.digest(cell, p.Elements, patternUnfold)
	if _, known := j.patterns[digest]; known {
		j.report.EqualPatterns++
	} else {
		j.patterns[digest] = j.freeName(cell.Name)
	}
	p.final[cell] = j.patterns[digest]
	return err
}

// nameVariant names an ordinary cell whose name several parts define.
func (j *joiner) nameVariant(p *part, cell *hierarchy.Node) error {
	digest, err := p.digest(cell, p.Dissolve, cellUnfold)
	variants := j.variants[cell.Name]
	name, known := variants[digest]
	switch {
	case known:
		p.equal[cell] = true
		j.report.EqualCells++
	case variants == nil:
		name, j.variants[cell.Name] = cell.Name, map[identity.Digest]string{digest: cell.Name}
	case cell.Name == layout.ContextCell: // Under another name it would be a top cell.
		name, p.equal[cell] = cell.Name, true
		j.options.Warnings.Add("only the first input's "+layout.ContextCell+" is kept", 1, func() string { return p.name })
	default:
		name = j.freeName(cell.Name)
		variants[digest] = name
		j.report.Renamed++
		j.options.Warnings.Add("unequal cells have one name; the later ones are renamed", 1, func() string {
			return fmt.Sprintf("cell %.200q of %s becomes %.200q", cell.Name, p.name, name)
		})
	}
	p.final[cell] = name
	return err
}

// freeName takes a name, with a suffix if it is taken already.
func (j *joiner) freeName(wanted string) string {
	name := wanted
	for j.taken[name] {
		j.suffixes[wanted]++
		name = wanted + "$" + strconv.Itoa(j.suffixes[wanted])
	}
	j.taken[name] = true
	return name
}
