package group

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/pattern"
)

// A Search is one of the ways in which package pattern finds groups. Neither is always the better.
type Search int

const (
	// SharedLists finds shapes whose positions differ only by a shift. It is quick and takes little memory.
	SharedLists Search = iota
	// PatternCells first finds groups in all orientations, which may nest.
	PatternCells
)

const topName = namePrefix + "top"

func usesNames(elements content.Elements) bool {
	return slices.ContainsFunc(elements, func(e *layout.Element) bool { return strings.HasPrefix(e.Cell, namePrefix) })
}

// Mine returns the elements with the patterns that lzpat finds as groups, or nil if there are none.
func Mine(ctx context.Context, elements content.Elements, search Search) (*Hierarchy, error) {
	var searched, others content.Elements
	for _, e := range elements {
		if e.Rep == nil && e.Kind.HasArea() && (len(e.At) > 1 || search == PatternCells) {
			searched = append(searched, e)
		} else {
			others = append(others, e)
		}
	}
	if content.Copies(searched) == int64(len(searched)) || usesNames(elements) {
		return nil, nil
	}
	cells, bottomUp, err := findPatterns(ctx, searched, search)
	if err != nil {
		return nil, err
	}
	c := converter{ofCell: map[string]string{}, ofContent: map[string]string{}}
	for _, cell := range bottomUp {
		if cell.Name != topName {
			c.addCell(cell.Name, cells[cell.Name])
		}
	}
	c.addTop(cells[topName])
	if len(c.groups) == 0 {
		return nil, nil
	}
	c.top.AddAll(others)
	return &Hierarchy{Groups: c.groups, Top: c.top.Elements()}, nil
}

// findPatterns returns the cells that package pattern makes of one with the elements.
func findPatterns(ctx context.Context, elements content.Elements, search Search) (map[string]content.Elements, []*hierarchy.Node, error) {
	flat := pipe.Buffer{&layout.Header{Unit: 1000, AddCells: true}, &layout.Cell{Name: topName}}
	for _, e := range elements {
		flat = append(flat, e)
	}
	var graph hierarchy.Graph
	cells := map[string]content.Elements{}
	current := ""
	gather := layout.SinkFunc(func(record layout.Record) error {
		switch record := record.(type) {
		case *layout.Cell:
			current = record.Name
		case *layout.Element:
			cells[current] = append(cells[current], record)
		}
		return graph.Add(record)
	})
	_, err := pattern.RunContext(ctx, gather, flat.Source(), pattern.Options{KeepHierarchy: search == SharedLists})
	if err := errors.Join(err, graph.Finish(layout.Limits{})); err != nil {
		return nil, nil, err
	}
	return cells, graph.BottomUp(), nil
}

// A converter makes groups of both forms that a pattern has in OASIS: a cell,
// and shapes that share a list of positions.
type converter struct {
	groups []content.Elements
	top    content.Builder
	// ofCell and ofContent have the names of the groups.
	ofCell, ofContent map[string]string
}

func (c *converter) addGroup(members content.Elements) string {
	c.groups = append(c.groups, members)
	return Name(len(c.groups) - 1)
}

// shapeOf returns an element's shape, which places a group where that placed a cell.
func (c *converter) shapeOf(e *layout.Element) *layout.Shape {
	shape := e.Shape
	shape.Cell = c.ofCell[e.Cell]
	return &shape
}

func (c *converter) unfold(into *content.Builder, elements ...*layout.Element) {
	for _, e := range elements {
		copies := into.Element(c.shapeOf(e), nil)
		copies.At = slices.AppendSeq(copies.At, e.Copies())
	}
}

func (c *converter) addCell(name string, elements content.Elements) {
	var members content.Builder
	c.unfold(&members, elements...)
	c.ofCell[name] = c.addGroup(members.Elements())
}

func (c *converter) addTop(elements content.Elements) {
	var lists []string
	sharers := map[string]content.Elements{}
	for _, e := range elements {
		// The general model finds lattices by itself.
		if e.Rep == nil || e.Rep.Offsets == nil {
			c.unfold(&c.top, e)
			continue
		}
		list := string(wire.AppendRepetition(nil, e.Rep))
		if sharers[list] == nil {
			lists = append(lists, list)
		}
		sharers[list] = append(sharers[list], e)
	}
	for _, list := range lists {
		c.addSharers(sharers[list])
	}
}

// leastSaved is the number of positions that a group must save.
const leastSaved = 4

// addSharers adds elements that have one list of offsets.
func (c *converter) addSharers(elements content.Elements) {
	offsets := elements[0].Rep.Offsets
	if (content.Copies(elements)-1)*int64(len(offsets)-1) < leastSaved {
		c.unfold(&c.top, elements...)
		return
	}
	var gathered content.Builder
	for _, e := range elements {
		gathered.Add(c.shapeOf(e), nil, e.At...)
	}
	members, orient, origin := upright(gathered.Elements())
	key := string(content.Marshal(members))
	if c.ofContent[key] == "" {
		c.ofContent[key] = c.addGroup(members)
	}
	placement := layout.Shape{Kind: layout.Placement, Cell: c.ofContent[key], Transform: geom.Transform{Orient: orient}}
	for _, offset := range offsets {
		c.top.Add(&placement, nil, origin.Add(offset))
	}
}

// upright returns the form that a group has in all its orientations and places,
// and how that is placed to give these members.
func upright(members content.Elements) (form content.Elements, orient geom.Orient, origin geom.Point) {
	var least []byte
	for o := range geom.Orient(8) {
		var b content.Builder
		place(&b, members, o, []geom.Point{{}}, false)
		turned := b.Elements()
		first := turned[0].At[0]
		for _, e := range turned {
			for i := range e.At {
				e.At[i] = e.At[i].Sub(first)
			}
		}
		if data := content.Marshal(turned); least == nil || bytes.Compare(data, least) < 0 {
			least = data
			form = turned
			orient = o.Inverse()
			origin = orient.Apply(first)
		}
	}
	return form, orient, origin
}
