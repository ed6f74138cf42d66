// Package maskcolor splits polygons among three masks and e-beam, so that no
// two on one mask are too close and as few as possible need e-beam.
//
// It builds the conflict graph, sets aside what can always be coloured, and
// solves each part by dynamic programming over its cuts: exactly, in time
// linear in the part and exponential in its widest cut. Past a budget it
// reports a lower bound beside the result. The conflict graph of one layer of
// one top cell is in memory at a time; its polygons wait on disk.
package maskcolor

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/maskcolor/internal/conflict"
	"github.com/oasispipe/oasispipe/pkg/maskcolor/internal/tricolor"
)

// The bounds of Options.
const (
	MaxDistance   = conflict.MaxDistance
	DefaultStates = tricolor.DefaultStates
	MaxStates     = tricolor.MaxStates
)

// Options adjust Run and Rows. The zero value finds no conflicts, and so only
// balances the masks.
type Options struct {
	// Distance is the least distance between polygons on one mask: in database
	// units for Run, and in millionths of a micron for Rows.
	Distance int64
	// Square measures the larger of the distances along x and y, not the Euclidean.
	Square bool
	// States is the most colourings kept for one cut, up to MaxStates; 0 is
	// DefaultStates. The other budgets grow with it.
	States int

	// Layers are the layers to colour. The selected datatypes of one layer
	// number are merged and coloured together.
	Layers layout.LayerSet
	// Datatypes take the masks A, B, C and E. All zero is 101, 102, 103 and 104.
	Datatypes [4]uint64
	// Replace drops the shapes that those datatypes hold, which is otherwise an error.
	// It stays one for a shape of Layers that the masks of Cell would not cover.
	Replace bool
	// Cell is the cell to colour. Empty is each top cell by itself.
	Cell string

	// Memory, unless 0, is the budget of the whole process in bytes. It lowers
	// States where they would not fit, and a graph that does not is a LimitError.
	Memory   int64
	Limits   layout.Limits
	Warnings *layout.Warnings
}

// A Report counts polygons.
type Report struct {
	Polygons  int `json:"polygons"`
	Conflicts int `json:"conflicts"` // pairs that cannot share a mask
	MaskA     int `json:"mask_a"`
	MaskB     int `json:"mask_b"`
	MaskC     int `json:"mask_c"`
	EBeam     int `json:"ebeam"`
	// LowerBound is a count that no colouring's EBeam is below.
	LowerBound int  `json:"lower_bound"`
	Optimal    bool `json:"optimal"`
	// Parts are the connected parts that the reduction left to solve.
	Parts       int `json:"parts"`
	ProvenParts int `json:"proven_parts"`
}

func (r Report) String() string {
	proof := "proven optimal"
	if !r.Optimal {
		proof = fmt.Sprintf("at most %d over the optimum (lower bound %d)", r.EBeam-r.LowerBound, r.LowerBound)
	}
	return fmt.Sprintf("%d polygons, %d conflicts: A %d, B %d, C %d, E %d, %s",
		r.Polygons, r.Conflicts, r.MaskA, r.MaskB, r.MaskC, r.EBeam, proof)
}

// colour solves one graph, and adds it to the report.
func (r *Report) colour(graph *tricolor.Graph, states int, memory int64) []tricolor.Mask {
	result := tricolor.Solve(graph, states, memory)
	r.Polygons += graph.Len()
	r.Conflicts += graph.Edges()
	r.spread(result)
	r.EBeam += result.Counts[tricolor.EBeam]
	r.LowerBound += result.LowerBound
	r.Parts += result.Parts
	r.ProvenParts += result.ProvenParts
	r.Optimal = r.EBeam == r.LowerBound
	return result.Masks
}

// spread renames the masks of a result, so that its fullest goes to the mask
// that is emptiest so far, and counts them.
func (r *Report) spread(result tricolor.Result) {
	totals := [...]*int{tricolor.A: &r.MaskA, tricolor.B: &r.MaskB, tricolor.C: &r.MaskC}
	from := []tricolor.Mask{tricolor.A, tricolor.B, tricolor.C}
	to := slices.Clone(from)
	slices.SortStableFunc(from, func(a, b tricolor.Mask) int { return result.Counts[b] - result.Counts[a] })
	slices.SortStableFunc(to, func(a, b tricolor.Mask) int { return *totals[a] - *totals[b] })
	var renamed [4]tricolor.Mask
	for i, mask := range from {
		renamed[mask] = to[i]
		*totals[to[i]] += result.Counts[mask]
	}
	for i, mask := range result.Masks {
		result.Masks[i] = renamed[mask]
	}
}

// rule checks the options, and returns when polygons conflict.
func (o *Options) rule() (conflict.Rule, error) {
	rule := conflict.Rule{Distance: o.Distance, Square: o.Square}
	switch {
	case o.Distance < 0 || o.Distance > conflict.MaxDistance:
		return rule, errors.New("the minimum distance is negative or too large; it is in microns")
	case o.States < 0:
		return rule, fmt.Errorf("the budget of %d states is negative", o.States)
	case o.Memory < 0:
		return rule, errors.New("the budget of memory is negative")
	}
	return rule, o.Limits.Validate()
}

// otherBytes of the memory, and an eighth of it, are for reading and writing.
const otherBytes = 40 << 20

// room returns the memory for the conflict graph and its colouring.
func (o *Options) room() int64 {
	if o.Memory <= 0 {
		return math.MaxInt64
	}
	budget := max(o.Memory, memory.Least)
	return budget - budget/8 - otherBytes
}

// fits returns a *layout.LimitError if there is no room for that many bytes.
func (o *Options) fits(bytes int64) error {
	if bytes <= o.room() {
		return nil
	}
	needed := (bytes + otherBytes) / 7 * 8
	return &layout.LimitError{What: "MiB or more for the polygons and their conflicts", Flag: "memory", Found: uint64(needed>>20) + 1, Limit: uint64(o.Memory >> 20)}
}
