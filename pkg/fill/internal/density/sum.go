package density

// Sum returns the area in each window, given that in each tile.
func (f Frame) Sum(tiles []int64) []int64 {
	windows := make([]int64, f.Len())
	NewSummer[int64](f).Gather(windows, tiles)
	return windows
}

// A Summer sums between tiles and windows, in time linear in the tiles.
type Summer[T int64 | float64] struct {
	gather, scatter mapping
	// table has the sum of all values below and to the left. Integers may wrap
	// in it, and their differences are still right.
	table  []T
	stride int
}

// A mapping has, for each column and row of one frame, those of another that it overlaps.
type mapping struct {
	from          Frame
	columns, rows []span
}

type span struct{ first, end int }

func newMapping(to, from Frame) mapping {
	spans := func(to, from Axis) []span {
		all := make([]span, len(to.Starts))
		for k := range all {
			all[k].first, all[k].end = from.Over(to.Starts[k], to.Ends[k])
		}
		return all
	}
	return mapping{from, spans(to.X, from.X), spans(to.Y, from.Y)}
}

// NewSummer returns a Summer for the windows.
func NewSummer[T int64 | float64](windows Frame) *Summer[T] {
	tiles := windows.Tiles()
	return &Summer[T]{
		gather: newMapping(windows, tiles), scatter: newMapping(tiles, windows),
		table: make([]T, (tiles.Columns+1)*(tiles.Rows+1)), stride: tiles.Columns + 1,
	}
}

// Gather gives each window the sum of its tiles.
func (s *Summer[T]) Gather(windows, tiles []T) { s.sum(windows, tiles, &s.gather) }

// Scatter gives each tile the sum of the windows that hold it.
func (s *Summer[T]) Scatter(tiles, windows []T) { s.sum(tiles, windows, &s.scatter) }

func (s *Summer[T]) sum(dst, src []T, m *mapping) {
	for row := range m.from.Rows {
		var run T
		below := s.table[row*s.stride+1:]
		here := s.table[(row+1)*s.stride+1:]
		for column, v := range src[row*m.from.Columns:][:m.from.Columns] {
			run += v
			here[column] = below[column] + run
		}
	}
	for row, y := range m.rows {
		low, high := s.table[y.first*s.stride:], s.table[y.end*s.stride:]
		for column, x := range m.columns {
			dst[row*len(m.columns)+column] = high[x.end] - high[x.first] - low[x.end] + low[x.first]
		}
	}
}
