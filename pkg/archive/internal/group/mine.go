package group

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/pattern"
)

func usesNames(elements content.Elements) bool {
	return slices.ContainsFunc(elements, func(e *layout.Element) bool { return strings.HasPrefix(e.Cell, namePrefix) })
}

// Mine returns the elements with the patterns that lzpat finds as groups, or nil if there are none.
func Mine(ctx context.Context, elements content.Elements) (*Hierarchy, error) {
	const topName = namePrefix + "top"
	if usesNames(elements) {
		return nil, nil
	}
	h := &Hierarchy{}
	var top content.Builder
	flat := pipe.Buffer{&layout.Header{Unit: 1000, AddCells: true}, &layout.Cell{Name: topName}}
	for _, e := range elements {
		if e.Rep == nil && e.Kind.HasArea() {
			flat = append(flat, e)
		} else {
			top.Add(&e.Shape, e.Rep, e.At...)
		}
	}
	var graph hierarchy.Graph
	cells := map[string]content.Elements{}
	current := ""
	_, err := pattern.Run(pipe.Sink(ctx, layout.SinkFunc(func(record layout.Record) error {
		switch record := record.(type) {
		case *layout.Cell:
			current = record.Name
		case *layout.Element:
			cells[current] = append(cells[current], record)
		}
		return graph.Add(record)
	})), pipe.Source(ctx, flat.Source()), pattern.Options{})
	if err = errors.Join(err, graph.Finish(layout.Limits{})); err != nil || len(cells) < 2 {
		return nil, err
	}
	names := map[string]string{}
	unfold := func(into *content.Builder, cell string) content.Elements {
		for _, e := range cells[cell] {
			shape := e.Shape
			shape.Cell = names[e.Cell]
			into.Add(&shape, nil, slices.Collect(e.Copies())...)
		}
		return into.Elements()
	}
	for _, node := range graph.BottomUp() {
		if node.Name != topName {
			names[node.Name] = Name(len(h.Groups))
			h.Groups = append(h.Groups, unfold(new(content.Builder), node.Name))
		}
	}
	h.Top = unfold(&top, topName)
	return h, nil
}
