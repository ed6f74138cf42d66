// Package edit changes a layout and keeps its hierarchy and repetitions: it maps
// layers, renames, drops and replaces cells, moves, turns and scales, changes the
// database unit, and clips.
//
// Each stored element is handled once, with all its copies. Only copies that a
// clip cuts, or that round differently, are handled apart.
package edit

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Options say what to change. The zero value changes nothing. The changes are made
// in the order of the fields, so all but Move speak of the input's layers, cells
// and coordinates.
//
// In a pattern for names of cells, * stands for any text, ? for one character, and
// a backslash makes the next character plain.
type Options struct {
	// Cell keeps only that cell and what it places.
	Cell string
	// Replace gives cells the content of cells from other layouts.
	Replace []Replacement
	// DropCells are patterns. Those cells go with their placements, and so do the
	// cells that only they placed.
	DropCells []string

	// Clip keeps what lies within a box, and ClipLayers what lies under the shapes
	// of some layers, unless it is the zero value. A cell that is cut gets a copy,
	// named NAME$CLIP1 and so on.
	Clip       *geom.Box
	ClipLayers layout.LayerSet

	// Layers are applied in order to each layer of the input, and not to each
	// other's results. DropUnmapped drops the layers that no rule moves.
	Layers       []LayerRule
	DropUnmapped bool

	// Scale multiplies all lengths, and is 1 if it is nil.
	Scale *big.Rat
	// Unit is the new number of database units in a micron, or 0 for the old.
	Unit float64

	// Turn mirrors and rotates the top cells about the origin. It must not magnify.
	Turn geom.Transform
	// Move then shifts them, in the new units.
	Move geom.Point

	// Prune drops the cells that hold no shapes or texts, even below them. Top cells stay.
	Prune bool
	// Rename gives each defined cell the name of the last entry that matches it.
	Rename []Renaming
	// Prefixes then put their To before the names of the cells that they match.
	Prefixes []Renaming

	// Memory is the budget in bytes, or 0 for a share of the machine's.
	Memory   int64
	Limits   layout.Limits
	Warnings *layout.Warnings
}

// A Replacement gives the cells that match a pattern the content of a cell of
// another layout. They keep their names. The cells below are brought along, under
// a new name if theirs is taken by a cell with other content.
type Replacement struct {
	Pattern string
	Source  layout.Source
	// Cell is the cell of Source. If it is empty, it is the one of the same name
	// as the replaced cell, or else the only top cell.
	Cell string
}

// A Renaming names the cells that match a pattern. In Options.Rename, each * of To
// stands for what the * or ? of that rank has matched.
type Renaming struct{ Pattern, To string }

// A Report counts the changes. It counts the copies of a repetition, but a cell
// only once however often it is placed.
type Report struct {
	ReplacedCells int64 `json:"replaced_cells"`
	DroppedCells  int64 `json:"dropped_cells"`
	PrunedCells   int64 `json:"pruned_cells"`
	RenamedCells  int64 `json:"renamed_cells"`
	// ClippedCells are the copies of cells that clipping has made.
	ClippedCells int64 `json:"clipped_cells"`
	// RoundedPoints are the points and widths that were moved onto the grid.
	RoundedPoints int64 `json:"rounded_points"`
}

func (o *Options) validate() error {
	switch {
	case o.Memory < 0:
		return errors.New("the budget of memory is negative")
	case o.Clip != nil && (o.Clip.Min.X >= o.Clip.Max.X || o.Clip.Min.Y >= o.Clip.Max.Y):
		return errors.New("the box to clip to has no area")
	case o.Clip != nil && !o.Clip.InRange() || !o.Move.InRange():
		return layout.ErrOverflow
	case o.Scale != nil && o.Scale.Sign() <= 0:
		return errors.New("the scale must be positive")
	case !(o.Unit >= 0) || math.IsInf(o.Unit, 0):
		return fmt.Errorf("%v units in a micron are not a positive number", o.Unit)
	case o.Turn.Mag != 0 || o.Turn.Orient > 7 || math.IsNaN(o.Turn.Angle) || math.IsInf(o.Turn.Angle, 0):
		return errors.New("a turn has a finite angle and no magnification")
	case slices.ContainsFunc(o.Replace, func(r Replacement) bool { return r.Source == nil }):
		return errors.New("a replacement has no source")
	case slices.ContainsFunc(o.Rename, func(r Renaming) bool { return r.To == "" }):
		return errors.New("a new name of a cell is empty")
	}
	return o.Limits.Validate()
}

// A step is one call of Run, as seen by one of its stages. They run at once, and
// each has its own report.
type step struct {
	*Options
	report Report
}

// Run copies a layout from src to dst, with changes.
func Run(dst layout.Sink, src layout.Source, options Options) (Report, error) {
	if err := options.validate(); err != nil {
		return Report{}, err
	}
	options.Turn = geom.NewTransform(options.Turn.Orient.Mirrored(), options.Turn.Degrees(), 1)
	var steps []*step
	var stages []layout.Stage
	add := func(wanted bool, stage func(*step, layout.Sink, layout.Source) error) {
		if wanted {
			s := &step{Options: &options}
			steps = append(steps, s)
			stages = append(stages, func(dst layout.Sink, src layout.Source) error { return stage(s, dst, src) })
		}
	}
	add(options.Cell != "" || len(options.Replace)+len(options.DropCells) > 0, stored((*step).chooseCells))
	add(options.Clip != nil || !options.ClipLayers.All(), stored((*step).clip))
	add(len(options.Layers) > 0 || options.DropUnmapped, (*step).mapLayers)
	add(options.Scale != nil || options.Unit != 0, (*step).scale)
	add(options.Turn != geom.Transform{} || options.Move != geom.Point{}, stored((*step).place))
	add(options.Prune || len(options.Rename)+len(options.Prefixes) > 0, stored((*step).name))
	if stages == nil {
		return Report{}, layout.Copy(dst, src)
	}
	err := pipe.Chain(dst, src, stages...)
	var total Report
	for _, s := range steps {
		total.ReplacedCells += s.report.ReplacedCells
		total.DroppedCells += s.report.DroppedCells
		total.PrunedCells += s.report.PrunedCells
		total.RenamedCells += s.report.RenamedCells
		total.ClippedCells += s.report.ClippedCells
		total.RoundedPoints += s.report.RoundedPoints
	}
	return total, err
}

func (s *step) load(src layout.Source) (*store.Layout, error) {
	return store.Load(src, store.Options{Memory: s.Memory, Limits: s.Limits, Warnings: s.Warnings})
}

// stored returns a stage that works on the whole layout.
func stored(work func(*step, layout.Sink, *store.Layout) error) func(*step, layout.Sink, layout.Source) error {
	return func(s *step, dst layout.Sink, src layout.Source) error {
		l, err := s.load(src)
		if err != nil {
			return err
		}
		if shard := l.Header.Shard; shard.Count > 1 {
			err = fmt.Errorf("this is shard %d/%d, and only its layers and unit can be changed apart from the others", shard.Index, shard.Count)
		} else {
			err = work(s, dst, l)
		}
		return errors.Join(err, l.Close())
	}
}

// inCell gives an error its place.
func inCell(name string, err error) error {
	var placed *layout.InputError
	if err == nil || errors.As(err, &placed) {
		return err
	}
	return &layout.InputError{Offset: -1, Cell: name, Err: err}
}

// declareTops returns a header whose declared top cells have their new names. It
// leaves out those for which rename returns nothing.
func declareTops(header layout.Header, rename func(string) string) *layout.Header {
	var props []layout.Property
	for _, p := range header.Props {
		if p.Name == layout.TopCellProperty && len(p.Values) == 1 {
			p.Values = []layout.Value{{Kind: p.Values[0].Kind, Text: rename(p.Values[0].Text)}}
			if p.Values[0].Text == "" {
				continue
			}
		}
		props = append(props, p)
	}
	header.Props = props
	return &header
}
