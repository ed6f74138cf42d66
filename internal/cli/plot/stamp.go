package plot

import (
	"fmt"
	"image"
	"math"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
)

const (
	// maxStampPixels bounds the stamps that are kept or in the making.
	maxStampPixels = 1 << 20
	// largeStamp and coarseStamp are the most pixels of one stamp, at the picture's
	// resolution and at a lower one.
	largeStamp  = maxStampPixels / 4
	coarseStamp = 12 << 10
	// Small stamps may take as much room again, and tiny ones any.
	smallStamp = 1 << 10
	tinyStamp  = 64
	// entryPixels is what a stamp takes besides its pixels.
	entryPixels = 8
	// No cell is costly that takes fewer steps or pixels than patience.
	patience = 1 << 17
)

// A stamper keeps pictures of cells, to add them in place of their shapes.
type stamper struct {
	stamps       map[instance]*raster
	byAge        []instance
	kept, making float64 // pixels
	// stamped counts the pixels that stamps have added.
	stamped float64
	// costly has the cells that are not to be drawn again as they are.
	costly map[scaledCell]bool
}

type scaledCell struct {
	cell  *hierarchy.Node
	scale float64
}

func (in instance) scaled() scaledCell {
	return scaledCell{in.cell, math.Abs(in.frame.x.X) + math.Abs(in.frame.x.Y)}
}

// place draws a placed cell, by a stamp where that is less work.
func (c *copier) place(r *raster, at xy, weight float64) error {
	w, h := c.stampSize()
	cell := c.inner.cell.Index
	costly := len(c.costly) > 0 && c.costly[c.inner.scaled()]
	if !costly && (!c.seen.Has(int(cell)) || float64(c.counts[cell]) < w*h) {
		return c.drawWhole(r, at, weight)
	}
	fits := w*h <= largeStamp && w <= float64(c.size.X) && h <= float64(c.size.Y)
	if fits && (c.stamps[c.inner] != nil || c.makeRoom(w*h)) {
		stamp, corner, err := c.stampOf(c.inner)
		if err != nil {
			return err
		}
		r.stamp(stamp, add(at, corner), weight)
		c.stamped += w * h
		return nil
	}
	// Only cells that multiply at level after level get here.
	if !costly || !(w*h < 1e15) {
		return c.drawWhole(r, at, weight)
	}
	c.options.Store.Warnings.Add("a cell whose copies multiply at level after level is drawn blurred", 1, func() string {
		return fmt.Sprintf("cell %.200q", c.inner.cell.Name)
	})
	zoom := 2.0
	most := float64(coarseStamp)
	if c.making > 0 {
		most = smallStamp
	}
	c.makeRoom(maxStampPixels / 4)
	for (w/zoom+3)*(h/zoom+3) > most || w/zoom+3 > float64(c.size.X) || h/zoom+3 > float64(c.size.Y) {
		zoom *= 2
	}
	coarse := c.inner
	coarse.frame = frame{times(coarse.frame.x, 1/zoom), times(coarse.frame.y, 1/zoom)}
	stamp, corner, err := c.stampOf(coarse)
	if err != nil {
		return err
	}
	r.enlarge(stamp, add(at, times(corner, zoom)), zoom, weight)
	c.stamped += float64(min(w, float64(r.size.X)) * min(h, float64(r.size.Y)))
	return nil
}

func (c *copier) stampSize() (w, h float64) {
	size := c.figure.box.size()
	return math.Ceil(size.X) + 2, math.Ceil(size.Y) + 2
}

// makeRoom reports whether a stamp of so many pixels may be made. It drops the
// oldest, to leave half the room for those that it needs in turn, unless one in
// the making may need them.
func (s *stamper) makeRoom(pixels float64) bool {
	for s.making == 0 && len(s.byAge) > 0 && s.kept+pixels > maxStampPixels/2 {
		s.kept -= float64(len(s.stamps[s.byAge[0]].pixels) + entryPixels)
		delete(s.stamps, s.byAge[0])
		s.byAge = s.byAge[1:]
	}
	total := s.kept + s.making + pixels
	return total <= maxStampPixels || pixels <= smallStamp && total <= 2*maxStampPixels || pixels <= tinyStamp
}

// drawWhole draws a cell element by element, and finds out whether it is costly.
func (c *copier) drawWhole(r *raster, at xy, weight float64) error {
	work, stamped, painted := c.work, c.stamped, r.painted
	err := c.cell(r, c.inner, at, weight)
	if c.isCostly(c.work-work, c.stamped-stamped, r.painted-painted) {
		c.costly[c.inner.scaled()] = true
	}
	return err
}

// isCostly reports whether the cell has taken more than a few steps for each stored
// position and pixel, or has unfolded into shapes that lie many dozens deep.
func (c *copier) isCostly(steps, stamped, painted float64) bool {
	if steps+stamped+painted < patience {
		return false
	}
	w, h := c.stampSize()
	pixels := float64(w * h)
	piled := steps >= 4*c.positions && painted >= patience+64*pixels
	return piled || steps+stamped >= patience+64*c.positions+16*pixels
}

// stampOf returns the stamp of an instance, and its corner relative to the origin.
func (s *scene) stampOf(in instance) (*raster, xy, error) {
	box := in.frame.around(s.boxes[in.cell.Index])
	corner := add(box.min, xy{X: -1, Y: -1})
	if stamp := s.stamps[in]; stamp != nil {
		return stamp, corner, nil
	}
	size := image.Pt(int(math.Ceil(box.size().X))+2, int(math.Ceil(box.size().Y))+2)
	pixels := float64(size.X * size.Y)
	stamp := newRaster(size, s.scanner)
	stamp.isStamp = true
	s.making += pixels
	err := s.cell(stamp, in, times(corner, -1), 1)
	s.making -= pixels
	stamp.settle()
	s.stamps[in] = stamp
	s.byAge = append(s.byAge, in)
	s.kept += pixels + entryPixels
	return stamp, corner, err
}
