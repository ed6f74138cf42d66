package pattern

import (
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/oasis" //nolint:depguard // It measures a trial file.
	"github.com/oasispipe/oasispipe/pkg/pattern/internal/mine"
	"github.com/oasispipe/oasispipe/pkg/repetition" //nolint:depguard // It measures a trial file.
)

// measuredWeight is the largest tile whose result is measured at effort 2.
// Estimates are least sure for small layouts, and measuring those costs little.
const measuredWeight = 200_000

// A result is what may become of a tile.
type result struct {
	cells    [][]*layout.Element
	patterns []mine.Pattern
}

// search returns the best result for a tile of that weight, and empties cells.
// Where it can afford to, it writes each result as OASIS to see which is smallest.
func (m *mining) search(cells [][]*layout.Element, weight int64) result {
	with := func(strategy mine.Strategy, cells [][]*layout.Element) (r result) {
		r.cells, r.patterns = mine.Run(cells, mine.Options{
			Strategy: strategy, MineTexts: m.options.MineTexts, KeepHierarchy: m.options.KeepHierarchy,
			Types: reptype.Set(m.options.Types), Name: m.freeName,
		})
		return r
	}
	strategies := []mine.Strategy{mine.Standard}
	switch {
	case m.options.Effort == 3:
		strategies = mine.Thorough
	case weight > measuredWeight:
		return with(mine.Standard, cells)
	}
	best := result{cells: cells}
	bestBytes := m.measure(best)
	for _, strategy := range strategies {
		copied := slices.Clone(cells)
		for i := range copied {
			copied[i] = slices.Clone(cells[i])
		}
		r := with(strategy, copied)
		if bytes := m.measure(r); bytes < bestBytes {
			best, bestBytes = r, bytes
		}
	}
	return best
}

// measure returns the size of a result after repenc and oasiswrite.
func (m *mining) measure(r result) int64 {
	records := pipe.Buffer{&layout.Header{Unit: 1}}
	add := func(cell *layout.Cell, elements []*layout.Element) {
		records = append(records, cell)
		for _, e := range elements {
			records = append(records, e)
		}
	}
	for _, p := range r.patterns {
		if !m.written[p.Name] {
			add(&layout.Cell{Name: p.Name, Pattern: true}, p.Elements)
		}
	}
	for i, elements := range r.cells {
		add(&layout.Cell{Name: m.cells[i].Name}, elements)
	}
	var size intmath.Bytes
	writer := oasis.NewWriter(&size, oasis.WriterOptions{Limits: m.options.Limits})
	options := repetition.Options{Types: m.options.Types, KeepHierarchy: m.options.KeepHierarchy, Memory: m.options.Memory}
	if _, err := repetition.Run(writer, records.Source(), options); err != nil || writer.Close() != nil {
		return math.MaxInt64 // If the output is OASIS, its writer will say why.
	}
	return int64(size)
}
