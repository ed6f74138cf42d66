package join

import (
	"fmt"
	"iter"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Report says what became of the inputs' cells.
type Report struct {
	// Tops has for each input the names that its top cells, or the Cells of a Die,
	// have in the output.
	Tops [][]string `json:"tops"`
	// EqualCells and EqualPatterns were left out, as the output has their content.
	EqualCells    int `json:"equal_cells"`
	EqualPatterns int `json:"equal_patterns"`
	// Renamed counts the cells of the output that a clash has given a new name.
	Renamed int `json:"renamed"`
	// Changes has every cell of every input that is not in the output as it was.
	Changes []Change `json:"changes,omitempty"`
	// Layers has the layers with only a name that have got another number.
	Layers []LayerChange `json:"layers,omitempty"`
}

// An Action is what joining did to a cell.
type Action string

// The actions.
const (
	Prefixed Action = "prefixed" // it has its input's prefix
	Renamed  Action = "renamed"  // it has a new name because of a clash
	Replaced Action = "replaced" // another input's cell stands in its place
	Overlaid Action = "overlaid" // its content is added to another input's cell
	Filled   Action = "filled"   // it was undefined, and another input defines it
	Dropped  Action = "dropped"  // only replaced cells placed it
)

// A Change is what happened to one cell of one input.
type Change struct {
	Input  string `json:"input"`
	Cell   string `json:"cell"`
	Action Action `json:"action"`
	// Name is what the output calls it. A dropped cell has none.
	Name string `json:"name,omitempty"`
	// From is the input whose cell replaces, fills or takes it.
	From string `json:"from,omitempty"`
}

func (c Change) String() string {
	cell := fmt.Sprintf("%s: cell %.200q", c.Input, c.Cell)
	switch c.Action {
	case Prefixed, Renamed:
		return fmt.Sprintf("%s becomes %.200q", cell, c.Name)
	case Replaced:
		return fmt.Sprintf("%s is replaced by that of %s", cell, c.From)
	case Overlaid:
		return fmt.Sprintf("%s is laid over that of %s", cell, c.From)
	case Filled:
		return fmt.Sprintf("%s is undefined, and is taken from %s", cell, c.From)
	default:
		return cell + " is dropped, since only replaced cells place it"
	}
}

// links reports whether the change puts cells of two inputs into one hierarchy.
func (c Change) links() bool {
	return c.Action == Replaced || c.Action == Overlaid || c.Action == Filled
}

// A LayerChange gives the number that a layer with only a name has in the output.
type LayerChange struct {
	Input string `json:"input"`
	Name  string `json:"name"`
	Layer string `json:"layer"` // such as "3/0"
}

func (j *joiner) reportCells(parts []*part, cells map[string]*outputCell) {
	for _, p := range parts {
		j.report.Tops = append(j.report.Tops, p.rootNames())
	}
	if j.sharded {
		return
	}
	// With many cells, a slice that grows would take twice their memory.
	count := 0
	for range changes(parts, cells) {
		count++
	}
	j.report.Changes = slices.AppendSeq(slices.Grow(j.report.Changes, count), changes(parts, cells))
}

func changes(parts []*part, cells map[string]*outputCell) iter.Seq[Change] {
	return func(yield func(Change) bool) {
		for _, p := range parts {
			for _, u := range p.uses {
				if u.name == nil || u.name.text == layout.ContextCell {
					continue
				}
				var source *use
				if cell := cells[u.final()]; cell != nil {
					source = cell.pieces[0]
				}
				if change := u.change(source); change.Action != "" && !yield(change) {
					return
				}
			}
		}
	}
}

// change compares a cell with the source of the output's cell, which may be nil.
func (u *use) change(source *use) Change {
	c := Change{Input: u.part.Name, Cell: u.cell.Name, Name: u.final()}
	switch {
	case u.variant == nil && source == nil:
	case u.variant == nil:
		c.Action = Filled
		c.From = source.part.Name
	case source == nil:
		c.Action = Dropped
		c.Name = ""
	case u.variant.fate == replaced:
		c.Action = Replaced
		c.From = source.part.Name
	case u.variant.fate == overlaid:
		c.Action = Overlaid
		c.From = source.part.Name
	case u.variant.fate == renamed:
		c.Action = Renamed
	case c.Name != c.Cell:
		c.Action = Prefixed
	}
	return c
}
