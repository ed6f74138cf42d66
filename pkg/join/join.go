// Package join makes one layout of several.
//
// The shards of one layout are put together again, cell by cell. Other layouts
// are joined by cell name: equal cells are kept once, and Options.Clash says
// what becomes of unequal ones. Either way, equal pattern cells are kept once.
// Cells are compared by a hash of their copies, so their order and encoding do
// not matter. The inputs wait in one temporary file; memory grows with the
// number of cells. A single input without a prefix streams through.
package join

import (
	"errors"
	"fmt"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/identity"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// An Input is a layout, with what messages call it.
type Input struct {
	Name   string
	Source layout.Source
	// Prefix goes before the name of every cell that the input defines.
	Prefix string
}

// A Die is an input that is complete in itself.
type Die struct {
	Input
	// Cells are the cells to take, with all that they place. An empty name stands
	// for the only top cell. Nil takes all top cells.
	Cells []string
}

// A Clash says what becomes of unequal cells of one name.
type Clash uint8

// The ways to settle a clash.
const (
	// Rename leaves the name to the content that most inputs have, or else to the
	// first. The others become NAME$1, NAME$2 and so on.
	Rename Clash = iota
	// Fail makes a clash an error.
	Fail
	// KeepFirst puts the first cell of a name in the place of the later ones.
	KeepFirst
	// ReplaceEmpty is like Rename, but a cell without elements gives way to the
	// cell that keeps the name.
	ReplaceEmpty
	// Overlay makes one cell of the different contents.
	Overlay
)

// Options adjust Run and Dies. The zero value works.
type Options struct {
	Clash Clash
	// Memory is the budget of the whole process in bytes, or 0.
	Memory   int64
	Limits   layout.Limits
	Warnings *layout.Warnings
}

// Run reads the inputs, one after the other, and writes their union to dst. A
// cell that one input only places may be defined by another.
func Run(dst layout.Sink, inputs []Input, options Options) (Report, error) {
	dies := make([]Die, len(inputs))
	for i, in := range inputs {
		dies[i].Input = in
	}
	j := joiner{Options: options, links: true}
	return j.run(dst, dies)
}

// Dies is like Run for designs that know nothing of each other. A cell that one
// of them only places stays undefined and keeps its name, and another's cell of
// that name is renamed. Only ReplaceEmpty fills it.
func Dies(dst layout.Sink, dies []Die, options Options) (Report, error) {
	j := joiner{Options: options, links: options.Clash == ReplaceEmpty}
	return j.run(dst, dies)
}

type joiner struct {
	Options
	// links says that one input's definitions serve another's undefined cells.
	links   bool
	sharded bool
	report  Report

	names    map[string]*name
	order    []*name // by first use, children first
	patterns map[identity.Digest]*variant
	keys     int // handed out so far
	suffixes map[string]int
}

func (j *joiner) run(dst layout.Sink, dies []Die) (Report, error) {
	switch {
	case len(dies) == 0:
		return Report{}, errors.New("there is no layout to join")
	case j.Clash > Overlay:
		return Report{}, fmt.Errorf("there is no way %d to settle a clash of names", j.Clash)
	}
	var graph hierarchy.Graph
	checked := layout.SinkFunc(func(record layout.Record) error {
		if err := graph.Add(record); err != nil {
			return err
		}
		return dst.Write(record)
	})
	if only := dies[0]; len(dies) == 1 && only.Prefix == "" && only.Cells == nil {
		return j.stream(checked, only.Source, &graph)
	}
	if err := j.join(checked, dies); err != nil {
		return j.report, err
	}
	// One input's external cell can be another's, and so close a cycle.
	if err := graph.Finish(j.Limits); err != nil {
		return j.report, err
	}
	j.warnOfUndefined(&graph)
	return j.report, nil
}

// stream passes a single input on to a sink that adds it to the graph.
func (j *joiner) stream(dst layout.Sink, src layout.Source, graph *hierarchy.Graph) (Report, error) {
	if err := layout.Copy(dst, src); err != nil {
		return Report{}, err
	}
	tops := []string{}
	for _, top := range graph.Tops() {
		tops = append(tops, top.Name)
	}
	return Report{Tops: [][]string{tops}}, graph.Finish(j.Limits)
}

func (j *joiner) join(dst layout.Sink, dies []Die) (err error) {
	elements := spool.NewRecords(min(memory.Budget(j.Memory), memory.Least) / 16)
	defer func() { err = errors.Join(err, elements.Close()) }()
	parts, err := j.load(dies, elements)
	if err != nil {
		return err
	}
	ordered := parts
	j.sharded = parts[0].Header.Shard.Count > 1
	if j.sharded {
		ordered, err = inShardOrder(parts)
		if err != nil {
			return err
		}
	}
	j.numberLayers(ordered)
	if err := j.identifyCells(ordered); err != nil {
		return err
	}
	if err := j.nameCells(); err != nil {
		return err
	}
	cells := j.outputCells(ordered)
	j.reportCells(parts, cells)
	if err := writeHead(dst, ordered); err != nil {
		return err
	}
	return writeCells(dst, cells)
}

func (j *joiner) warnOfUndefined(graph *hierarchy.Graph) {
	what := "a cell is placed, but no input defines it; it counts as empty"
	if !j.links {
		what = "a cell is placed, but its own input does not define it; it stays empty"
	}
	for _, cell := range graph.External() {
		if !j.sharded {
			j.Warnings.Add(what, 1, func() string { return fmt.Sprintf("cell %.200q", cell.Name) })
		}
	}
}
