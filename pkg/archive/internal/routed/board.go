package routed

import (
	"math/bits"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/strip"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A bitmap has a bit for each square of the grid, kept both by rows and by
// columns. A margin of clear squares lies around it. The words of all bitmaps
// alternate, so that one place of all levels is in one line of the cache.
type bitmap struct {
	// next is the distance to the next word, and stride that to the next row or column.
	next   int
	stride [2]int
	words  [2][]uint64
}

// margin is how far outside the grid a bitmap may be asked about.
const margin = 2

func newBitmaps(size point, count int) []bitmap {
	bitmaps := make([]bitmap, count)
	for axis := range 2 {
		stride := (size[axis]/64 + 5) * count
		words := make([]uint64, stride*(size[1-axis]+2*margin))
		for i := range bitmaps {
			b := &bitmaps[i]
			b.next = count
			b.stride[axis] = stride
			b.words[axis] = words[i:]
		}
	}
	return bitmaps
}

// place returns the word and bit of a square, which is so far along the axis and across it.
func (b *bitmap) place(axis, along, across int) (word int, bit uint) {
	along += 128
	return (across+margin)*b.stride[axis] + along>>6*b.next, uint(along & 63)
}

func (b *bitmap) set(square point) {
	word, bit := b.place(0, square[0], square[1])
	b.words[0][word] |= 1 << bit
	word, bit = b.place(1, square[1], square[0])
	b.words[1][word] |= 1 << bit
}

func (b *bitmap) clear(square point) {
	for axis := range 2 {
		word, bit := b.place(axis, square[axis], square[1-axis])
		b.words[axis][word] &^= 1 << bit
	}
}

func (b *bitmap) at(x, y int) int {
	word, bit := b.place(0, x, y)
	return int(b.words[0][word] >> bit & 1)
}

func (b *bitmap) get(square point) int { return b.at(square[0], square[1]) }

// window returns the 64 squares from one on, along an axis.
func (b *bitmap) window(axis, along, across int) uint64 {
	word, bit := b.place(axis, along, across)
	words := b.words[axis]
	return words[word]>>bit | words[word+b.next]<<1<<(63-bit)
}

// ahead counts the clear squares beyond one, up the axis or else down, up to 64.
func (b *bitmap) ahead(axis, down, along, across int) int {
	if down == 1 {
		return bits.LeadingZeros64(b.window(axis, along-64, across))
	}
	return bits.TrailingZeros64(b.window(axis, along+1, across))
}

// run is ahead in the direction of an arm.
func (b *bitmap) run(square point, arm int) int {
	if arm < North {
		return b.ahead(0, arm, square[0], square[1])
	}
	return b.ahead(1, arm&1, square[1], square[0])
}

func step(square point, arm, count int) point {
	count *= 1 - 2*(arm&1)
	if arm < North {
		return point{square[0] + count, square[1]}
	}
	return point{square[0], square[1] + count}
}

// grades are the lengths of runs on a coarse scale, from 0 to 10.
var grades = func() (grades [65]uint8) {
	for n := range grades {
		for _, least := range [...]int{1, 2, 3, 4, 5, 7, 10, 16, 32, 64} {
			grades[n] += uint8(coder.Int(n >= least))
		}
	}
	return grades
}()

func grade(n int) int { return int(grades[min(max(n, 0), 64)]) }

// A stop is a coordinate at which a wire may end. Its kind is 1 plus its
// remainder for a track, and 0 for the line through a pin.
type stop struct{ at, kind int }

// A board is the grid, and what is known to lie on it.
type board struct {
	technology *Technology
	// taken has a bitmap for each level from -1 to one past the last.
	taken []bitmap
	// open marks the squares with a terminal that no net has reached.
	open *bitmap
	// tracks has the stops of each square, by level and axis.
	tracks [][2][][]stop
}

// squaresPerUnit is how many squares of the grid count as one thing in Spend.
const squaresPerUnit = 16

func newBoard(c *coder.Coder, t *Technology) *board {
	for axis := range 2 {
		coder.Require(t.Pitch[axis] > 0 && t.Squares[axis] > 0, "the grid is empty")
		within(int64(t.Origin[axis]) + int64(t.Pitch[axis])*int64(t.Squares[axis]))
		c.Spend(int64(t.Squares[axis]) * int64(len(t.Levels)))
	}
	c.Spend(int64(t.Squares[0]) * int64(t.Squares[1]) / squaresPerUnit)
	bitmaps := newBitmaps(t.Squares, len(t.Levels)+3)
	b := &board{technology: t, open: &bitmaps[0], taken: bitmaps[1:], tracks: make([][2][][]stop, len(t.Levels))}
	for i, level := range t.Levels {
		for axis, tracks := range level.Tracks {
			b.tracks[i][axis] = b.stops(c, tracks, axis)
		}
	}
	return b
}

func modulo(v, period int) int { return int(intmath.Mod(int64(v), int64(period))) }

func (b *board) stops(c *coder.Coder, tracks Tracks, axis int) [][]stop {
	t := b.technology
	stops := make([][]stop, t.Squares[axis])
	extent := t.Squares[axis] * t.Pitch[axis]
	for _, remainder := range tracks.Remainders {
		c.Spend(int64(extent / tracks.Period))
		for v := modulo(remainder-t.Origin[axis], tracks.Period); v < extent; v += tracks.Period {
			square := v / t.Pitch[axis]
			stops[square] = append(stops[square], stop{t.Origin[axis] + v, 1 + modulo(remainder, tracks.Period)})
		}
	}
	return stops
}

// level returns the bitmap of a level, from -1 on.
func (b *board) level(level int) *bitmap { return &b.taken[level+1] }

// square returns the square of a point, which must be on the grid.
func (b *board) square(p point) point {
	t := b.technology
	offset := p.Sub(t.Origin)
	square := point{offset[0] / t.Pitch[0], offset[1] / t.Pitch[1]}
	coder.Require(offset[0]|offset[1] >= 0 && square[0] < t.Squares[0] && square[1] < t.Squares[1], "a point is off the grid")
	return square
}

// maxObstacle is the most squares that an obstacle may cover in both directions.
const maxObstacle = 64

// block marks the squares whose centre is within a wire's width of a box.
func (m *model) block(level int, b box) {
	var low, high point
	for axis := range 2 {
		pitch := m.Pitch[axis]
		reach := m.Levels[level].Width - m.Pitch[axis]/2
		low[axis] = max(b.Min[axis]-reach-m.Origin[axis], 0) / pitch
		end := b.Max[axis] + reach - m.Origin[axis]
		if end < 0 {
			return
		}
		high[axis] = min(end/pitch, m.Squares[axis]-1)
	}
	size := high.Sub(low)
	if min(size[0], size[1]) < 0 || min(size[0], size[1]) >= maxObstacle {
		return
	}
	m.Spend(int64(size[0]+1) * int64(size[1]+1) / 64)
	for y := low[1]; y <= high[1]; y++ {
		for x := low[0]; x <= high[0]; x++ {
			m.level(level).set(point{x, y})
		}
	}
}

// markObstacles blocks what the rest of the content and the cells have on the routing levels.
func (m *model) markObstacles() {
	for level := 1; level < len(m.Levels); level++ {
		for _, e := range m.Rest {
			shape, ok := obstacleOf(e)
			for i := 0; ok && e.Layer == m.Levels[level].Metal && i < len(e.At); i++ {
				if placed := shape.Add(e.At[i]); Fits(geom.Box{Min: e.At[i], Max: e.At[i]}) && Fits(placed) {
					m.block(level, Box(placed))
				}
			}
		}
	}
	for i := range m.instances {
		in := &m.instances[i]
		m.Spend(int64(len(in.master.Obstacles) / 8))
		for _, obstacle := range in.master.Obstacles {
			m.block(1, Turn(obstacle, in.orient).Add(in.origin))
		}
	}
}

func obstacleOf(e *layout.Element) (geom.Box, bool) {
	shape := geom.Box{Max: e.Size}
	if e.Kind == layout.Path && len(e.Points) == 2 {
		shape = geom.Bounds(e.Points)
		if !Fits(shape) || e.Width < 0 || e.Width >= MaxCoordinate {
			return shape, false
		}
		return GeomBox(strip.Around(Point(shape.Min), Point(shape.Max), int(e.Width))), e.Rep == nil
	}
	return shape, e.Kind == layout.Rect && e.Rep == nil && Fits(shape)
}
