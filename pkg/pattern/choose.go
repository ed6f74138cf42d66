package pattern

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/encode"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/pattern/internal/mine"
	"github.com/oasispipe/oasispipe/pkg/pattern/internal/share"
	"github.com/oasispipe/oasispipe/pkg/repetition" //nolint:depguard // A trial is measured as repenc would arrange it.
)

// measuredWeight is the largest tile whose result is measured at effort 2.
// Estimates are least sure for small layouts, and measuring those costs little.
const measuredWeight = 200_000

// A result is what may become of a tile.
type result struct {
	cells    [][]*layout.Element
	patterns []mine.Pattern
}

// with searches cells by one strategy, and empties them.
func (m *mining) with(strategy mine.Strategy, cells [][]*layout.Element) (r result) {
	r.cells, r.patterns = mine.Run(m.ctx, cells, mine.Options{
		Strategy:  strategy,
		MineTexts: m.options.MineTexts,
		Types:     reptype.Set(m.options.Types),
		Name:      m.freeName,
	})
	return r
}

// search returns the best result for a tile of that weight, and empties cells.
// Where it can afford to, it writes each result as OASIS to see which is smallest.
func (m *mining) search(cells [][]*layout.Element, weight int64) result {
	strategies := []mine.Strategy{mine.Standard}
	switch {
	case layout.Effort(m.options.Effort) == layout.Smallest:
		strategies = mine.Thorough
	case weight > measuredWeight:
		return m.with(mine.Standard, cells)
	}
	best := result{cells: cells}
	bestBytes := m.measure(best)
	for _, strategy := range strategies {
		copied := make([][]*layout.Element, len(cells))
		for i := range copied {
			copied[i] = slices.Clone(cells[i])
		}
		r := m.with(strategy, copied)
		if bytes := m.measure(r); bytes < bestBytes {
			best = r
			bestBytes = bytes
		}
	}
	return best
}

// measure returns the size of a result after the rest of the pipeline.
func (m *mining) measure(r result) int64 {
	var trial trialLayout
	for _, p := range r.patterns {
		if !m.written[p.Name] {
			trial.add(&layout.Cell{Name: p.Name, Pattern: true}, p.Elements)
		}
	}
	options := m.options
	options.Effort = int(layout.Balanced)
	for i, elements := range r.cells {
		// No cell of a file has a NUL in its name, so none is placed.
		trial.add(&layout.Cell{Name: fmt.Sprint(i, "\x00")}, shareLists(m.ctx, slices.Clone(elements), options))
	}
	return trial.size(m.ctx, options)
}

// shareLists returns the elements of one cell with those that recur together on
// one list. It empties elements.
func shareLists(ctx context.Context, elements []*layout.Element, options Options) []*layout.Element {
	// In fewer elements, the strategies differ by less than a trial file's noise.
	const leastMeasured = 256
	if len(elements) == 0 || !options.allowsLists() {
		return elements
	}
	if layout.Effort(options.Effort) != layout.Smallest || len(elements) < leastMeasured {
		return share.Run(ctx, elements, share.Standard)
	}
	options.KeepHierarchy = true
	var best []*layout.Element
	var bestBytes int64
	for _, strategy := range share.Thorough {
		shared := share.Run(ctx, slices.Clone(elements), strategy)
		var trial trialLayout
		trial.add(&layout.Cell{Name: "\x00"}, shared)
		if bytes := trial.size(ctx, options); best == nil || bytes < bestBytes {
			best = shared
			bestBytes = bytes
		}
	}
	return best
}

// A trialLayout is cells that are written only to be measured.
type trialLayout struct{ records pipe.Buffer }

func (t *trialLayout) add(cell *layout.Cell, elements []*layout.Element) {
	if t.records == nil {
		t.records = pipe.Buffer{&layout.Header{Unit: 1}}
	}
	t.records = append(t.records, cell)
	for _, e := range elements {
		t.records = append(t.records, e)
	}
}

// size returns the bytes after repenc and oasiswrite. A failure counts as the
// largest size: if it matters, the real writer will say why.
func (t *trialLayout) size(ctx context.Context, options Options) int64 {
	arranging := repetition.Options{Types: options.Types, KeepHierarchy: options.KeepHierarchy, Memory: options.Memory}
	size, err := encode.Size(ctx, options.Limits, func(dst layout.Sink) error {
		_, err := repetition.RunContext(ctx, dst, t.records.Source(), arranging)
		return err
	})
	if err != nil {
		return math.MaxInt64
	}
	return size
}
