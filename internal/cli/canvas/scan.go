package canvas

import (
	"image"
	"math"
	"slices"
)

// Clip returns the part of an outline that matters to a drawing of that size.
// The cuts lie just outside, so that lines along them do not show. It returns
// the outline itself if that needs no cut.
func Clip(outline []XY, size image.Point) []XY {
	const slack = 2
	right, bottom := float64(size.X+slack), float64(size.Y+slack)
	if !slices.ContainsFunc(outline, func(p XY) bool { return p.X < -slack || p.Y < -slack || p.X > right || p.Y > bottom }) {
		return outline
	}
	// Each round cuts at the left and turns the plane by a quarter.
	for _, left := range [...]float64{-slack, -slack, -right, -bottom} {
		var kept []XY
		for i, p := range outline {
			if p.X >= left {
				kept = append(kept, XY{p.Y, -p.X})
			}
			if q := outline[(i+1)%len(outline)]; (p.X >= left) != (q.X >= left) {
				kept = append(kept, XY{p.Y + float64((q.Y-p.Y)*((left-p.X)/(q.X-p.X))), -left})
			}
		}
		outline = kept
	}
	return outline
}

// A Scanner finds how much of each pixel an outline covers. Every edge notes in
// the pixels that it crosses how the cover changes there, and a running sum
// along each row gives the cover. golang.org/x/image/vector works so too, but sums
// over a shape's whole box, in arithmetic that differs between processors.
// BenchmarkOutline has the cost of that for thin slanted shapes and for edges.
type Scanner struct {
	size        image.Point
	changes     []float32 // rows of size.X+2, all zero between shapes
	spans       []span    // of each row's changes
	top, bottom int
}

type span struct{ from, to int }

// A Row takes the cover, from 0 to 1, of the pixels from (x,y) to the right.
type Row func(x, y int, cover []float32)

// NewScanner returns a Scanner for a drawing of that size.
func NewScanner(size image.Point) *Scanner {
	return &Scanner{size: size, changes: make([]float32, (size.X+2)*size.Y), spans: make([]span, size.Y), top: size.Y}
}

// Fill scans the inside of a clipped outline, whichever way it winds.
func (s *Scanner) Fill(outline []XY, row Row) {
	for i, p := range outline {
		s.edge(p, outline[(i+1)%len(outline)])
	}
	s.sum(row)
}

// Stroke scans the edges of a clipped outline as lines one pixel wide.
func (s *Scanner) Stroke(outline []XY, row Row) {
	for i, p := range outline {
		q := outline[(i+1)%len(outline)]
		dx, dy := q.X-p.X, q.Y-p.Y
		length := 2 * math.Sqrt(float64(dx*dx)+float64(dy*dy))
		if length == 0 || len(outline) == 2 && i == 1 {
			continue
		}
		nx := dy / length
		ny := -dx / length
		a := XY{p.X + nx, p.Y + ny}
		b := XY{q.X + nx, q.Y + ny}
		c := XY{q.X - nx, q.Y - ny}
		d := XY{p.X - nx, p.Y - ny}
		s.edge(a, b)
		s.edge(b, c)
		s.edge(c, d)
		s.edge(d, a)
	}
	s.sum(row)
}

func (s *Scanner) edge(p, q XY) {
	sign := 1.0
	if p.Y > q.Y {
		p, q, sign = q, p, -1
	}
	y := max(p.Y, 0)
	end := min(q.Y, float64(s.size.Y))
	if !(y < end) {
		return
	}
	s.top = min(s.top, int(y))
	s.bottom = max(s.bottom, int(math.Ceil(end)))
	xAt := func(y float64) float64 { return p.X + float64((q.X-p.X)*((y-p.Y)/(q.Y-p.Y))) }
	for x := xAt(y); y < end; {
		nextY := min(math.Floor(y)+1, end)
		nextX := xAt(nextY)
		s.cross(int(y), min(x, nextX), max(x, nextX), sign*(nextY-y))
		x, y = nextX, nextY
	}
}

// cross notes a piece of an edge that runs from left to right within row y.
func (s *Scanner) cross(y int, left, right, height float64) {
	width := float64(s.size.X)
	changes := s.changes[y*(s.size.X+2):]
	inside := func(x float64) float64 { return max(0, min(x, width)) }
	for x := left; ; {
		next := min(math.Floor(x)+1, right)
		share := height
		if right > left {
			share = height * (next - x) / (right - left)
		}
		middle := inside((x + next) / 2)
		column := int(middle)
		beyond := float64(share * (middle - float64(column)))
		changes[column] += float32(share - beyond)
		changes[column+1] += float32(beyond)
		if known := &s.spans[y]; known.to == 0 {
			*known = span{column, column + 2}
		} else {
			*known = span{min(known.from, column), max(known.to, column+2)}
		}
		x = next
		if !(x < right) {
			return
		}
	}
}

func (s *Scanner) sum(row Row) {
	for y := s.top; y < s.bottom; y++ {
		from, to := s.spans[y].from, s.spans[y].to
		cover := s.changes[y*(s.size.X+2):][from:to]
		var sum float32
		for i, change := range cover {
			sum += change
			cover[i] = min(max(sum, -sum), 1)
		}
		if shown := min(to, s.size.X) - from; shown > 0 {
			row(from, y, cover[:shown])
		}
		clear(cover)
		s.spans[y] = span{}
	}
	s.top, s.bottom = s.size.Y, 0
}
