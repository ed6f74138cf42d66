package compare

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// letters are what reports call the sides.
var letters = [2]string{"A", "B"}

// A side is one of the two layouts, as it is set against the other.
type side struct {
	*stored
	form
	letter string
	// aliases has the names under which cells are compared, where those differ
	// from their own.
	aliases map[string]string
	// escaped has the same for names that the other side spells with escapes.
	escaped map[string]string
	// aliased has the cells that are compared under another name, by that name.
	aliased map[string]*cell
	// layers has the numbers under which layers are compared, where those differ
	// from their own, and named the layers that are compared by name.
	layers map[layout.Layer]layout.Layer
	named  map[layout.Layer]namedLayer
	// takenNames are those of numbered layers that the other side knows by name only.
	takenNames map[string]bool
	// losses are those of names and properties, but not of elements.
	losses layout.Warnings
}

// cellName returns the name under which a cell is compared.
func (s *side) cellName(name string) string {
	if alias, found := s.aliases[name]; found {
		return alias
	}
	return s.escapedName(name)
}

// escapedName returns a cell's name as the other side would spell it.
func (s *side) escapedName(name string) string {
	if escaped, found := s.escaped[name]; found {
		return escaped
	}
	return name
}

// escapeNames finds the escaped names. No two cells get one, or they would both
// pass for a single cell of the other side.
func (s *side) escapeNames() {
	if !s.escapes {
		return
	}
	s.escaped = map[string]string{}
	taken := map[string]bool{}
	for _, own := range slices.Concat(s.Cells(), s.External()) {
		if escaped := escape(own.Name, firstOfName); s.Node(escaped) == nil && !taken[escaped] {
			s.escaped[own.Name] = escaped
			taken[escaped] = true
		}
	}
}

// byName returns the cell that is compared under a name, or nil. Patterns and
// external cells are not compared.
func (s *side) byName(name string) *cell {
	own := s.aliased[name]
	if own == nil {
		own = s.Node(name)
	}
	if own == nil || own.Cell == nil || own.Dissolves() || s.cellName(own.Name) != name {
		return nil
	}
	return own
}

// A pair is two cells that are compared with each other.
type pair [2]*cell

// pairCells sets the layouts against each other. It returns the cells to
// compare, and reports those that have no partner.
func (c *comparison) pairCells(layouts [2]*stored) ([]pair, error) {
	if err := c.makeSides(layouts); err != nil {
		return nil, err
	}
	chosen := [2][]*cell{c.choose(c.sides[0]), c.choose(c.sides[1])}
	if c.options.Cell != "" && chosen[0] == nil && chosen[1] == nil {
		_, err := c.sides[0].Top(c.options.Cell)
		return nil, cmp.Or(err, fmt.Errorf("%q is a pattern cell, which stands for its content", c.options.Cell))
	}
	if c.options.flattens() && len(chosen[0]) == 1 && len(chosen[1]) == 1 {
		a, b := chosen[0][0], chosen[1][0]
		if c.partner(0, a) != b {
			c.losses.Add("the top cells have different names", 1, func() string { return fmt.Sprintf("%.200q and %.200q", a.Name, b.Name) })
		}
		c.report.Cells = 1
		return []pair{{a, b}}, nil
	}
	pairs := make([]pair, 0, len(chosen[0]))
	pairedInB := container.NewBitSet(c.sides[1].Len())
	for i, s := range c.sides {
		for _, own := range chosen[i] {
			if i == 1 && pairedInB.Has(int(own.Index)) {
				continue
			}
			c.report.Cells++
			var p pair
			p[i] = own
			p[1-i] = c.partner(i, own)
			if p[1-i] == nil {
				c.report.DifferingCells++
				c.unpaired[i] = append(c.unpaired[i], own)
				c.differ(Difference{Cell: own.Name, What: "the cell is in " + s.letter + " only"})
				continue
			}
			pairs = append(pairs, p)
			pairedInB.Add(int(p[1].Index))
			c.notePlacedTop(p)
		}
	}
	c.report.TopsUnpaired = c.topIsUnpaired(0) && c.topIsUnpaired(1)
	return pairs, nil
}

func (c *comparison) topIsUnpaired(side int) bool {
	tops := c.sides[side].Tops()
	return len(tops) == 1 && slices.Contains(c.unpaired[side], tops[0])
}

// notePlacedTop lists a top cell whose partner is placed. Flattening leaves such
// cells behind in some tools, and their shapes are then in that layout once more.
func (c *comparison) notePlacedTop(p pair) {
	if c.options.flattens() && p[0].Placed != p[1].Placed {
		c.losses.Add("a top cell of one layout is a placed cell in the other", 1, func() string { return fmt.Sprintf("cell %.200q", p[0].Name) })
	}
}

func (c *comparison) makeSides(layouts [2]*stored) error {
	for i, l := range layouts {
		c.sides[i] = &side{stored: l, form: newForm(l, layouts[1-i], c.options.Area), letter: letters[i], aliases: map[string]string{}}
		c.sides[i].escapeNames()
	}
	c.matchLayers()
	if err := c.aliasPairs(); err != nil {
		return err
	}
	for _, s := range c.sides {
		s.aliased = map[string]*cell{}
		for _, own := range s.Cells() {
			if name := s.cellName(own.Name); name != own.Name && !own.Dissolves() {
				s.aliased[name] = own
			}
		}
	}
	return nil
}

// aliasPairs gives B's cells the names of those that the options pair them with.
func (c *comparison) aliasPairs() error {
	names := map[string]string{}
	maps.Copy(names, c.options.Pairs)
	if c.options.PairTops {
		var tops [2]string
		for i, s := range c.sides {
			if len(s.Tops()) != 1 {
				return fmt.Errorf("the top cells cannot be paired: %s has %d", s.letter, len(s.Tops()))
			}
			tops[i] = s.Tops()[0].Name
		}
		names[tops[0]] = tops[1]
	}
	a, b := c.sides[0], c.sides[1]
	inOrder := slices.Sorted(maps.Keys(names))
	for _, name := range inOrder {
		for i, own := range [2]string{name, names[name]} {
			if found := c.sides[i].Node(own); found == nil || found.Dissolves() {
				return fmt.Errorf("%s has no cell %.200q to pair", c.sides[i].letter, own)
			}
		}
		if _, taken := b.aliases[names[name]]; taken {
			return fmt.Errorf("the cell %.200q of B is paired twice", names[name])
		}
		b.aliases[names[name]] = a.cellName(name)
	}
	// A cell of B whose name has gone to another one must not pass for that.
	for _, name := range inOrder {
		if _, renamed := b.aliases[name]; renamed || b.Node(name) == nil {
			continue
		}
		alias := name + " (of B)"
		for a.Node(alias) != nil || b.Node(alias) != nil {
			alias += "'"
		}
		b.aliases[name] = alias
	}
	return nil
}

// partner returns the other side's cell of the same name, or nil.
func (c *comparison) partner(i int, own *cell) *cell {
	return c.sides[1-i].byName(c.sides[i].cellName(own.Name))
}

// choose returns the cells of one side that the options ask for.
func (c *comparison) choose(s *side) []*cell {
	if c.options.Cell == "" && c.options.flattens() {
		return s.Tops()
	}
	named := slices.DeleteFunc(slices.Clone(s.Cells()), (*cell).Dissolves)
	if c.options.Cell == "" {
		return slices.DeleteFunc(named, func(n *cell) bool { return n.Name == layout.ContextCell && !n.Placed })
	}
	root := cmp.Or(s.byName(c.options.Cell), s.byName(escape(c.options.Cell, firstOfName)))
	switch {
	case root == nil:
		return nil
	case c.options.flattens():
		return []*cell{root}
	}
	below := hierarchy.Below(root)
	return slices.DeleteFunc(named, func(n *cell) bool { return !below[n] })
}

// pairsBelow returns the pairs of all cells at and below a pair, or nil unless
// both sides have the same ones.
func (c *comparison) pairsBelow(top pair) []pair {
	var pairs []pair
	inB := hierarchy.Below(top[1])
	for own := range hierarchy.Below(top[0]) {
		if own == top[0] || own.Cell == nil || own.Dissolves() {
			continue
		}
		partner := c.partner(0, own)
		if !inB[partner] || partner == top[1] {
			return nil
		}
		pairs = append(pairs, pair{own, partner})
	}
	maps.DeleteFunc(inB, func(n *cell, _ bool) bool { return n.Cell == nil || n.Dissolves() })
	if len(inB) != len(pairs)+1 {
		return nil
	}
	slices.SortFunc(pairs, func(p, q pair) int { return cmp.Compare(p[0].Name, q[0].Name) })
	return append(pairs, top)
}
