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
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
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
	return RunMending(dst, inputs, Mending{}, options)
}

// RunMending is like Run, but also mends the seams between shrunk shards.
func RunMending(dst layout.Sink, inputs []Input, mending Mending, options Options) (Report, error) {
	dies := make([]Die, len(inputs))
	for i, in := range inputs {
		dies[i].Input = in
	}
	j := joiner{Options: options, links: true, mending: mending}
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
	mending Mending
	report  Report

	names    map[string]*name
	order    []*name // by first use, children first
	variants map[content]*variant
	keys     key // handed out so far
}

func (j *joiner) run(dst layout.Sink, dies []Die) (Report, error) {
	switch {
	case len(dies) == 0:
		return Report{}, errors.New("there is no layout to join")
	case j.Clash > Overlay:
		return Report{}, fmt.Errorf("there is no way %d to settle a clash of names", j.Clash)
	}
	if err := cmp.Or(memory.Check(j.Memory), j.Limits.Validate()); err != nil {
		return Report{}, err
	}
	if only := dies[0]; len(dies) == 1 && only.Prefix == "" && only.Cells == nil {
		return j.stream(dst, only.Source)
	}
	err := j.join(dst, dies)
	return j.report, err
}

// stream passes a single input on.
func (j *joiner) stream(dst layout.Sink, src layout.Source) (Report, error) {
	var checker hierarchy.Checker
	if err := layout.Copy(adding(dst, &checker), src); err != nil {
		return Report{}, err
	}
	return Report{Tops: [][]string{checker.Tops()}}, checker.Finish(j.Limits)
}

// adding returns a sink that adds the records to a checker on their way to dst.
func adding(dst layout.Sink, checker *hierarchy.Checker) layout.Sink {
	return layout.SinkFunc(func(record layout.Record) error {
		if err := checker.Add(record); err != nil {
			return err
		}
		return dst.Write(record)
	})
}

func (j *joiner) join(dst layout.Sink, dies []Die) (err error) {
	elements := spool.NewRecords(memory.Stored.Of(j.Memory))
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
	cells, byName := j.outputCells(ordered)
	j.reportCells(parts, byName)
	j.warnOfUndefined()
	j.settleParts(parts)
	if !j.sharded && !slices.ContainsFunc(j.report.Changes, Change.links) {
		return newRoll(parts, cells).write(dst, ordered)
	}
	// One input's cell in another's hierarchy can close a cycle.
	var checker hierarchy.Checker
	if j.sharded {
		err = j.writeShards(adding(dst, &checker), ordered, cells)
	} else {
		err = newRoll(parts, cells).write(adding(dst, &checker), ordered)
	}
	if err != nil {
		return err
	}
	return checker.Finish(j.Limits)
}

func write(dst layout.Sink, parts []*part, cells []*outputCell) error {
	if err := writeHead(dst, parts); err != nil {
		return err
	}
	return writeCells(dst, cells)
}

func (j *joiner) warnOfUndefined() {
	what := "a cell is placed, but no input defines it; it counts as empty"
	if !j.links {
		what = "a cell is placed, but its own input does not define it; it stays empty"
	}
	for _, n := range j.order {
		if !j.sharded && n.undefined != nil && (n.definitions == nil || !j.links) {
			j.Warnings.Add(what, 1, func() string { return fmt.Sprintf("cell %.200q of %s", n.text, n.undefined.part.Name) })
		}
	}
}
