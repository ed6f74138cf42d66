package plot

import (
	"image"
	"image/color"
	"io"
	"math"

	"github.com/oasispipe/oasispipe/internal/cli/canvas"
)

// maxWeight keeps sums finite. A pixel is full long before.
const maxWeight = 1e12

// A pixel is the sum of the inks that fell on it, each times its amount.
type pixel struct {
	r, g, b, amount float32
	marks           marks
}

// marks has a bit for each of two inks that cover all others.
type marks uint8

const (
	firstMark marks = 1 << iota
	secondMark
	// spot says that the shape is so small that a disc is drawn around it.
	spot
)

const spotRadius = 4

func (p *pixel) add(q *pixel, k float32) {
	p.r += float32(q.r * k)
	p.g += float32(q.g * k)
	p.b += float32(q.b * k)
	p.amount += float32(q.amount * k)
	if k > 0 {
		p.marks |= q.marks
	}
}

// dose returns an amount of an ink, darkened to the given share of its light.
func (i *ink) dose(amount float64, light float32) pixel {
	k := float32(min(amount, maxWeight))
	shade := k * light
	return pixel{r: float32(i.colour.R) * shade, g: float32(i.colour.G) * shade, b: float32(i.colour.B) * shade, amount: k}
}

// A raster is the target for a bitmap, or for a stamp of one cell.
type raster struct {
	size    image.Point
	pixels  []pixel
	scanner *canvas.Scanner // at least as large
	isStamp bool
	scratch []xy
	// painted counts the pixels that shapes have added to.
	painted float64
}

func newRaster(size image.Point, scanner *canvas.Scanner) *raster {
	return &raster{size: size, pixels: make([]pixel, size.X*size.Y), scanner: scanner}
}

func (r *raster) view() area { return area{max: xy{X: float64(r.size.X), Y: float64(r.size.Y)}} }

// draw fills small shapes fully. Larger ones get a dark edge and an ever paler
// inside, so that a well or a boundary does not drown what lies in it.
func (r *raster) draw(f *figure, at xy, weight float64) error {
	size := f.box.size()
	narrow := min(size.X, size.Y)
	edge := max(0, min((narrow-3)/4, 1))
	strength := max(0.01, min(1, math.Sqrt(4/narrow), 8/narrow))
	resolved := max(0, min((narrow-2)/6, 1))
	strength *= 1 - float64(f.ink.veil*(1-resolved))
	fill := f.ink.dose(weight*f.density*strength, 1)
	line := f.ink.dose(weight*edge*3, 0.6)
	switch {
	case f.ink.marks&spot == 0 || max(size.X, size.Y) < 2*spotRadius:
		fill.marks = f.ink.marks
	case narrow < 2*spotRadius:
		fill.marks = f.ink.marks &^ spot
	default: // What lies beneath a large finding still shows.
		line.marks = f.ink.marks &^ spot
	}
	if f.outline == nil {
		b := f.box.moved(at)
		r.box(b, &fill)
		if edge > 0 {
			r.box(area{b.min, xy{X: b.max.X, Y: b.min.Y + 0.7}}, &line)
			r.box(area{xy{X: b.min.X, Y: b.max.Y - 0.7}, b.max}, &line)
			r.box(area{b.min, xy{X: b.min.X + 0.7, Y: b.max.Y}}, &line)
			r.box(area{xy{X: b.max.X - 0.7, Y: b.min.Y}, b.max}, &line)
		}
		return nil
	}
	r.scratch = r.scratch[:0]
	for _, p := range f.outline {
		r.scratch = append(r.scratch, add(p, at))
	}
	clipped := canvas.Clip(r.scratch, r.size)
	r.scanner.Fill(clipped, r.row(&fill))
	if edge > 0 {
		r.scanner.Stroke(clipped, r.row(&line))
	}
	return nil
}

func (r *raster) row(dose *pixel) canvas.Row {
	return func(x, y int, cover []float32) {
		for i := 0; y < r.size.Y && i < min(len(cover), r.size.X-x); i++ {
			if cover[i] > 1e-5 { // Less is rounding.
				r.pixels[y*r.size.X+x+i].add(dose, cover[i])
				r.painted++
			}
		}
	}
}

// box adds a dose to an area. A side under one pixel is widened to that, with
// less ink, so that fine grids do not beat against the pixels.
func (r *raster) box(b area, dose *pixel) {
	left, right, thinX := widen(b.min.X, b.max.X, r.size.X)
	top, bottom, thinY := widen(b.min.Y, b.max.Y, r.size.Y)
	if !(left < right && top < bottom) {
		return
	}
	r.painted += float64((right - left) * (bottom - top))
	for y := int(top); float64(y) < bottom; y++ {
		share := (min(bottom, float64(y+1)) - max(top, float64(y))) * thinX * thinY
		row := r.pixels[y*r.size.X:]
		for x := int(left); float64(x) < right; x++ {
			row[x].add(dose, float32(share*(min(right, float64(x+1))-max(left, float64(x)))))
		}
	}
}

func widen(from, to float64, size int) (_, _, share float64) {
	share = min(to-from, 1)
	if share < 1 {
		from = (from+to)/2 - 0.5
		to = from + 1
	}
	// A shape without area still leaves a trace.
	return max(from, 0), min(to, float64(size)), max(share, 1e-9)
}

// stamp adds a raster whose corner lies at a place between pixels.
func (r *raster) stamp(s *raster, corner xy, weight float64) {
	x0, y0 := math.Floor(corner.X), math.Floor(corner.Y)
	for dy, shareY := range [...]float64{1 - (corner.Y - y0), corner.Y - y0} {
		for dx, shareX := range [...]float64{1 - (corner.X - x0), corner.X - x0} {
			k := float32(min(weight, maxWeight) * shareX * shareY)
			at := image.Pt(int(x0)+dx, int(y0)+dy)
			shared := image.Rectangle{Min: at, Max: at.Add(s.size)}.Intersect(image.Rectangle{Max: r.size})
			for y := shared.Min.Y; y < shared.Max.Y; y++ {
				from := s.pixels[(y-at.Y)*s.size.X+shared.Min.X-at.X:]
				to := r.pixels[y*r.size.X:][shared.Min.X:shared.Max.X]
				for i := range to {
					to[i].add(&from[i], k)
				}
			}
		}
	}
}

// enlarge adds a raster, each of whose pixels becomes zoom by zoom.
func (r *raster) enlarge(s *raster, corner xy, zoom, weight float64) {
	k := float32(min(weight, maxWeight))
	left, right, _ := widen(corner.X, corner.X+float64(zoom*float64(s.size.X)), r.size.X)
	top, bottom, _ := widen(corner.Y, corner.Y+float64(zoom*float64(s.size.Y)), r.size.Y)
	for y := math.Ceil(top); y < bottom; y++ {
		from := s.pixels[min(int((y-corner.Y)/zoom), s.size.Y-1)*s.size.X:]
		to := r.pixels[int(y)*r.size.X:]
		for x := math.Ceil(left); x < right; x++ {
			to[int(x)].add(&from[min(int((x-corner.X)/zoom), s.size.X-1)], k)
		}
	}
}

// settle keeps a stamp's amounts in bounds, however deep stamps are nested.
func (r *raster) settle() {
	for i, p := range r.pixels {
		if p.amount > maxWeight {
			r.pixels[i] = pixel{}
			r.pixels[i].add(&p, maxWeight/p.amount)
		}
	}
}

// develop writes the rows as RGBA. Each pixel has the mean colour of its inks,
// the stronger the more there is. Even a trace shows.
func (r *raster) develop(out io.Writer, colours *palette) error {
	r.growSpots()
	row := make([]byte, 4*r.size.X)
	for y := range r.size.Y {
		for x, p := range r.pixels[y*r.size.X:][:r.size.X] {
			c := p.colour(colours.crowded)
			if p.marks != 0 {
				c = colours.markColours[p.marks&^spot]
			}
			*(*[4]byte)(row[4*x:]) = [4]byte{c.R, c.G, c.B, 0xff}
		}
		if _, err := out.Write(row); err != nil {
			return err
		}
	}
	return nil
}

func (p *pixel) colour(crowded bool) color.NRGBA {
	if !(p.amount > 0) {
		return color.NRGBA{R: 0xff, G: 0xff, B: 0xff}
	}
	amount := float64(p.amount)
	exposure := amount / 0.35
	if crowded { // A steeper curve, as all pixels have some ink.
		exposure *= exposure
	}
	opacity := 0.1 + float64(0.9*(exposure/(exposure+1)))
	channel := func(sum float32) uint8 { return uint8(255.5 - float64(opacity*(255-min(float64(sum)/amount, 255)))) }
	return color.NRGBA{R: channel(p.r), G: channel(p.g), B: channel(p.b)}
}

// growSpots marks a disc around each spot.
func (r *raster) growSpots() {
	for i := range r.pixels {
		if r.pixels[i].marks&spot == 0 {
			continue
		}
		centre := image.Pt(i%r.size.X, i/r.size.X)
		inks := r.pixels[i].marks &^ spot
		for y := max(centre.Y-spotRadius, 0); y <= min(centre.Y+spotRadius, r.size.Y-1); y++ {
			for x := max(centre.X-spotRadius, 0); x <= min(centre.X+spotRadius, r.size.X-1); x++ {
				at := &r.pixels[y*r.size.X+x]
				if d := image.Pt(x, y).Sub(centre); at.marks&spot == 0 && d.X*d.X+d.Y*d.Y <= spotRadius*spotRadius {
					at.marks |= inks
				}
			}
		}
	}
}
