package join

import (
	"fmt"
	"strconv"

	"github.com/oasispipe/oasispipe/internal/cells/identity"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// The copies of repetitions that are hashed singly, in a pattern and in a cell.
// Cells with more are equal only if their large repetitions are folded alike.
const (
	patternUnfold = 1 << 12
	cellUnfold    = 1 << 24
)

// A key stands in hashes for a cell that is placed. They count from 1.
type key int32

// A name is all that the inputs want to call so.
type name struct {
	text string
	key  key
	// suffix is the last number that was put behind the text to make another name.
	suffix      int32
	definitions []*use
	// undefined is the first use that only places it, or nil.
	undefined *use
	variants  []*variant
}

// A content identifies a variant. A pattern has no name.
type content struct {
	name   *name
	digest identity.Digest
}

// A variant is one content of a name, or of a pattern.
type variant struct {
	// source is the first cell found with this content, and inputs counts all.
	source *use
	inputs int32
	key    key
	// final is its name in the output, and fate says how that came about.
	final string
	fate  fate
	empty bool
}

// A fate is what a clash does to a variant.
type fate uint8

const (
	unchanged fate = iota
	renamed
	replaced
	overlaid
)

// identifyCells sorts all defined cells into variants.
func (j *joiner) identifyCells(parts []*part) error {
	j.names = make(map[string]*name, len(parts[0].uses))
	j.variants = map[content]*variant{}
	for _, p := range parts {
		for _, u := range p.uses {
			if !u.cell.Dissolves() {
				j.enter(u)
			}
		}
	}
	for _, p := range parts {
		for _, u := range p.uses {
			if err := j.identify(u); err != nil {
				return fmt.Errorf("%s: %w", p.Name, err)
			}
		}
	}
	j.variants = nil
	return nil
}

// enter files an ordinary or undefined cell under its name.
func (j *joiner) enter(u *use) {
	text := u.part.wanted(u.cell)
	u.name = j.names[text]
	if u.name == nil {
		u.name = &name{text: text, key: j.newKey()}
		j.names[text] = u.name
		j.order = append(j.order, u.name)
	}
	if u.cell.Cell != nil {
		u.name.definitions = append(u.name.definitions, u)
	} else if u.name.undefined == nil {
		u.name.undefined = u
	}
}

func (j *joiner) newKey() key {
	j.keys++
	return j.keys
}

// identify finds the variant of a defined cell. It hashes only what has a rival.
// A cell that is reached again while it is being hashed is left for that call.
func (j *joiner) identify(u *use) error {
	if u.cell.Cell == nil || u.variant != nil || u.hashing {
		return nil
	}
	if u.name != nil && (j.sharded || len(u.name.definitions) == 1) {
		u.variant = &variant{source: u, inputs: 1, key: u.name.key}
		return nil
	}
	digest, empty, err := j.digest(u)
	if err != nil {
		return err
	}
	u.variant = j.variants[content{u.name, digest}]
	switch {
	case u.variant == nil:
		u.variant = &variant{source: u, key: j.newKey(), empty: empty}
		j.variants[content{u.name, digest}] = u.variant
	case u.name == nil:
		j.report.EqualPatterns++
	default:
		j.report.EqualCells++
	}
	u.variant.inputs++
	return nil
}

// digest hashes a cell as the output would have it.
func (j *joiner) digest(u *use) (digest identity.Digest, empty bool, err error) {
	u.hashing = true
	defer func() { u.hashing = false }()
	p := u.part
	sum := identity.Sum{Unfold: cellUnfold}
	elements := p.Dissolve
	if u.cell.Dissolves() {
		sum.Unfold = patternUnfold
		elements = p.Elements
	}
	empty = true
	err = elements(u.cell, func(e *layout.Element) error {
		empty = false
		if e.Kind != layout.Placement {
			sum.Add(p.translated(e, ""))
			return nil
		}
		shown, err := j.keyOf(p.useOf(e.Cell))
		sum.Add(p.translated(e, strconv.Itoa(int(shown))))
		return err
	})
	return sum.Digest(u.cell.Cell.Props), empty, err
}

// keyOf returns a key that two placements share only if they will show one cell.
func (j *joiner) keyOf(u *use) (key, error) {
	if u.key != 0 {
		return u.key, nil
	}
	if err := j.identify(u); err != nil {
		return 0, err
	}
	shown := u.variant
	undefined := u.cell.Cell == nil
	switch {
	case u.name == nil:
	case undefined && (!j.links || u.name.definitions == nil):
		u.key = -u.name.key // No content has a negative one.
		return u.key, nil
	case j.clashOf(u.name) == KeepFirst || j.clashOf(u.name) == Overlay:
		u.key = u.name.key
		return u.key, nil
	case undefined || shown != nil && shown.empty && j.Clash == ReplaceEmpty:
		for _, definition := range u.name.definitions {
			if err := j.identify(definition); err != nil {
				return 0, err
			}
		}
		shown = j.keeper(u.name)
	}
	if shown == nil { // Names lead in a circle, so it is not known yet.
		u.key = j.newKey()
	} else {
		u.key = shown.key
	}
	return u.key, nil
}

// clashOf returns how the variants of a name are settled.
func (j *joiner) clashOf(n *name) Clash {
	switch {
	case j.sharded:
		return Overlay
	case n.text == layout.ContextCell: // Under another name it would be a top cell.
		return KeepFirst
	}
	return j.Clash
}

// keeper returns the variant that has the best claim to a name. It is nil
// until all definitions are identified.
func (j *joiner) keeper(n *name) *variant {
	if n.variants == nil {
		n.listVariants()
	}
	var best *variant
	for _, v := range n.variants {
		if best == nil || j.outranks(n, v, best) {
			best = v
		}
	}
	return best
}

func (j *joiner) outranks(n *name, later, earlier *variant) bool {
	switch clash := j.clashOf(n); {
	case clash == KeepFirst || clash == Overlay:
		return false
	case clash == ReplaceEmpty && later.empty != earlier.empty:
		return earlier.empty
	}
	return later.inputs > earlier.inputs
}

// listVariants puts the variants in the order of the inputs, once all are known.
func (n *name) listVariants() {
	var variants []*variant
	for _, u := range n.definitions {
		if u.variant == nil {
			return
		}
		if u.variant.source == u {
			variants = append(variants, u.variant)
		}
	}
	n.variants = variants
}
