package plot

import (
	"math"

	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A copier draws copies of one item in one instance.
type copier struct {
	*scene
	target target
	item   *item
	inner  instance
	figure figure // whole once it has its ink
}

// repeat draws the copies of the item's repetition that lie within an area.
func (c *copier) repeat(f frame, at xy, within area, weight float64) error {
	switch rep := c.item.Rep; {
	case rep == nil && within.has(at):
		return c.copy(at, weight)
	case rep == nil:
		return c.spend(c.target, 1)
	case rep.Offsets == nil:
		return c.array(newLattice(f, rep), at, within, weight)
	}
	for _, offset := range c.item.Rep.Offsets {
		if p := add(at, f.apply(offset)); within.has(p) {
			if err := c.copy(p, weight); err != nil {
				return err
			}
		}
	}
	return c.spend(c.target, float64(len(c.item.Rep.Offsets))/16)
}

func (c *copier) array(l lattice, at xy, within area, weight float64) error {
	if _, ok := c.target.(*raster); ok {
		l.thin(c.figure.box.size())
	}
	l.first = add(l.first, at)
	firstRow, lastRow := l.rows(within)
	if err := c.spend(c.target, max(lastRow-firstRow+1, 0)); err != nil {
		return err
	}
	for j := 0.0; j <= lastRow-firstRow; j++ {
		start := add(l.first, times(l.b, firstRow+j))
		from, to := clip(start, l.a, l.n, within)
		for i := 0.0; i <= to-from; i++ {
			if err := c.copy(add(start, times(l.a, from+i)), weight*l.weight); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *copier) copy(at xy, weight float64) error {
	if err := c.spend(c.target, 1); err != nil {
		return err
	}
	r, onRaster := c.target.(*raster)
	switch {
	case c.item.child != nil && onRaster:
		return c.place(r, at, weight)
	case c.item.child != nil:
		return c.cell(c.target, c.inner, at, weight)
	case c.item.Kind == layout.Text:
		if len(c.labels) < maxLabels && (!onRaster || !r.isStamp) {
			c.labels = append(c.labels, label{add(at, xy{Y: float64(c.bandTop)}), c.item.Text})
		}
		return nil
	case c.figure.ink == nil:
		c.shape(onRaster)
	}
	return c.target.draw(&c.figure, at, weight)
}

// shape completes the figure.
func (c *copier) shape(onRaster bool) {
	f := &c.figure
	points := c.item.outline
	size := c.figure.box.size()
	f.ink, f.density = c.inner.ink, 1
	f.ink.entry.used = true
	if points == nil && c.inner.frame.upright() {
		return
	}
	covered := math.Abs(c.item.area)
	if points == nil {
		points, _ = outline.Of(&c.item.Shape)
		covered = float64(c.item.Size.X) * float64(c.item.Size.Y)
	}
	if onRaster && (max(size.X, size.Y) < 1.5 || min(size.X, size.Y) < 0.5) {
		x := c.inner.frame.x
		if box := size.X * size.Y; box > 0 {
			f.density = min(covered*(float64(x.X*x.X)+float64(x.Y*x.Y))/box, 1)
		}
		return
	}
	f.outline = make([]xy, len(points))
	for i, p := range points {
		f.outline[i] = c.inner.frame.apply(p)
	}
}
