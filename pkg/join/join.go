// Package join makes one layout of several.
//
// The shards of one layout are put together again, cell by cell. Other layouts
// are joined by cell name: equal cells are kept once, and unequal ones are
// renamed. Either way, equal pattern cells are kept once. Cells are compared by
// a hash of their copies, so their order and encoding do not matter. The inputs
// wait in temporary files; memory grows with the number of cells. A single
// input streams through.
package join

import (
	"errors"
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/identity"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// An Input is a layout, with what messages call it.
type Input struct {
	Name   string
	Source layout.Source
}

// Options adjust Run. The zero value works.
type Options struct {
	Limits   layout.Limits
	Warnings *layout.Warnings
}

// A Report says what became of the inputs' cells.
type Report struct {
	// Tops has for each input the names that its top cells have in the output.
	Tops [][]string `json:"tops"`
	// EqualCells and EqualPatterns were left out, as the output has their content.
	EqualCells    int `json:"equal_cells"`
	EqualPatterns int `json:"equal_patterns"`
	Renamed       int `json:"renamed"`
}

// A part is a stored input.
type part struct {
	*store.Layout
	name string
	// final has the name of each defined cell in the output.
	final map[*hierarchy.Node]string
	// equal has the ordinary cells whose content an earlier part gives.
	equal map[*hierarchy.Node]bool
}

type joiner struct {
	options Options
	report  Report
	parts   []*part
	sharded bool

	// taken has the names that no renamed cell may get, and definitions counts
	// the parts that define an ordinary cell.
	taken       map[string]bool
	definitions map[string]int
	suffixes    map[string]int
	patterns    map[identity.Digest]string
	variants    map[string]map[identity.Digest]string
}

// Run reads the inputs, one after the other, and writes their union to dst.
func Run(dst layout.Sink, inputs []Input, options Options) (_ Report, err error) {
	var graph hierarchy.Graph
	checked := layout.SinkFunc(func(record layout.Record) error {
		if err := graph.Add(record); err != nil {
			return err
		}
		return dst.Write(record)
	})
	j := &joiner{options: options}
	switch len(inputs) {
	case 0:
		return Report{}, errors.New("there is no layout to join")
	case 1:
		err = layout.Copy(checked, inputs[0].Source)
		j.report.Tops = [][]string{topNames(&graph, func(cell *hierarchy.Node) string { return cell.Name })}
	default:
		err = j.join(checked, inputs)
	}
	if err == nil {
		// One input's external cell can be another's, and so close a cycle.
		err = graph.Finish(options.Limits)
	}
	if err == nil && len(inputs) > 1 && !j.sharded {
		for _, cell := range graph.External() {
			options.Warnings.Add("a cell is placed, but no input defines it; it counts as empty", 1, func() string {
				return fmt.Sprintf("cell %.200q", cell.Name)
			})
		}
	}
	return j.report, err
}

func topNames(graph *hierarchy.Graph, name func(*hierarchy.Node) string) []string {
	names := []string{}
	for _, top := range graph.Tops() {
		names = append(names, name(top))
	}
	return names
}

func (j *joiner) join(dst layout.Sink, inputs []Input) (err error) {
	defer func() {
		for _, p := range j.parts {
			err = errors.Join(err, p.Close())
		}
	}()
	each := store.Options{Memory: max(1, memory.Least/int64(len(inputs))), Limits: j.options.Limits}
	for _, in := range inputs {
		stored, err := store.Load(in.Source, each)
		if err != nil {
			return err
		}
		j.parts = append(j.parts, &part{Layout: stored, name: in.Name})
		if err := agree(j.parts[0], j.parts[len(j.parts)-1]); err != nil {
			return err
		}
	}
	ordered := j.parts
	if j.sharded = j.parts[0].Header.Shard.Count > 1; j.sharded {
		if ordered, err = inShardOrder(j.parts); err != nil {
			return err
		}
	}
	if err := j.nameCells(ordered); err != nil {
		return err
	}
	for _, p := range j.parts {
		j.report.Tops = append(j.report.Tops, topNames(&p.Graph, func(cell *hierarchy.Node) string { return p.final[cell] }))
	}
	if err := writeHead(dst, ordered); err != nil {
		return err
	}
	if err := writePatterns(dst, ordered); err != nil {
		return err
	}
	return writeCells(dst, ordered)
}

// writePatterns writes, each once, the patterns that the written cells need.
func writePatterns(dst layout.Sink, parts []*part) error {
	written := map[string]bool{}
	for _, p := range parts {
		needed := map[*hierarchy.Node]bool{}
		for _, cell := range slices.Backward(p.BottomUp()) {
			if needed[cell] && !written[p.final[cell]] || !cell.Dissolves() && !p.equal[cell] {
				for _, child := range cell.Children {
					needed[child] = child.Dissolves()
				}
			}
		}
		for _, cell := range p.Cells() {
			if name := p.final[cell]; needed[cell] && !written[name] {
				written[name] = true
				if err := writeCell(dst, []piece{{p, cell}}); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// A piece is what one part has of a cell.
type piece struct {
	*part
	cell *hierarchy.Node
}

// writeCells writes the ordinary cells. Only shards have several pieces of one.
func writeCells(dst layout.Sink, parts []*part) error {
	var order []string
	pieces := map[string][]piece{}
	for _, p := range parts {
		for _, cell := range p.Cells() {
			if name := p.final[cell]; !cell.Dissolves() && !p.equal[cell] {
				if pieces[name] == nil {
					order = append(order, name)
				}
				pieces[name] = append(pieces[name], piece{p, cell})
			}
		}
	}
	for _, name := range order {
		if err := writeCell(dst, pieces[name]); err != nil {
			return err
		}
	}
	return nil
}

func writeCell(dst layout.Sink, pieces []piece) error {
	cell := *pieces[0].cell.Cell
	cell.Name = pieces[0].final[pieces[0].cell]
	if err := dst.Write(&cell); err != nil {
		return err
	}
	for _, p := range pieces {
		renaming := layout.SinkFunc(func(record layout.Record) error {
			if e, ok := record.(*layout.Element); ok {
				record = p.renamed(e)
			}
			return dst.Write(record)
		})
		if err := layout.Copy(renaming, p.Body(p.cell)); err != nil {
			return err
		}
	}
	return nil
}
