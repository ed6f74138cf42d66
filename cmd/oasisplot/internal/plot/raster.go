package plot

import (
	"image"
	"math"

	"github.com/oasispipe/oasispipe/internal/cli/canvas"
)

// maxWeight keeps sums finite. A pixel is full long before.
const maxWeight = 1e12

// A pixel is the sum of the inks that fell on it, each times its amount.
type pixel struct{ r, g, b, amount, mark float32 }

func (p *pixel) add(q *pixel, k float32) {
	p.r += float32(q.r * k)
	p.g += float32(q.g * k)
	p.b += float32(q.b * k)
	p.amount += float32(q.amount * k)
	p.mark += float32(q.mark * k)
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
	fill := f.ink.dose(weight*f.density*max(0.01, min(1, math.Sqrt(4/narrow), 8/narrow)), 1)
	line := f.ink.dose(weight*edge*3, 0.6)
	if f.ink.mark {
		fill.mark = 1
	}
	if f.outline == nil {
		b := f.box.moved(at)
		if r.box(b, &fill); edge > 0 {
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
	if r.scanner.Fill(clipped, r.row(&fill)); edge > 0 {
		r.scanner.Stroke(clipped, r.row(&line))
	}
	return nil
}

func (r *raster) row(dose *pixel) canvas.Row {
	return func(x, y int, cover []float32) {
		for i := 0; y < r.size.Y && i < min(len(cover), r.size.X-x); i++ {
			if cover[i] > 1e-5 { // Less is rounding.
				r.pixels[y*r.size.X+x+i].add(dose, cover[i])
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
	for y := int(top); float64(y) < bottom; y++ {
		share := (min(bottom, float64(y+1)) - max(top, float64(y))) * thinX * thinY
		row := r.pixels[y*r.size.X:]
		for x := int(left); float64(x) < right; x++ {
			row[x].add(dose, float32(share*(min(right, float64(x+1))-max(left, float64(x)))))
		}
	}
}

func widen(from, to float64, size int) (_, _, share float64) {
	if share = min(to-from, 1); share < 1 {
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
				from, to := s.pixels[(y-at.Y)*s.size.X+shared.Min.X-at.X:], r.pixels[y*r.size.X:][shared.Min.X:shared.Max.X]
				for i := range to {
					to[i].add(&from[i], k)
				}
			}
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
		r.pixels[i].mark = min(p.mark, 1)
	}
}

// develop shows each pixel in the mean colour of its inks, the stronger the
// more there is. Even a trace shows.
func (r *raster) develop() *image.RGBA {
	picture := image.NewRGBA(image.Rectangle{Max: r.size})
	for i, p := range r.pixels {
		out := picture.Pix[4*i:][:4]
		out[0], out[1], out[2], out[3] = 0xff, 0xff, 0xff, 0xff
		if p.mark > 0 {
			out[0], out[1], out[2] = canvas.Red.R, canvas.Red.G, canvas.Red.B
		} else if p.amount > 0 {
			amount := float64(p.amount)
			opacity := 0.1 + float64(0.9*(amount/(amount+0.35)))
			for k, sum := range [...]float32{p.r, p.g, p.b} {
				out[k] = uint8(255.5 - float64(opacity*(255-min(float64(sum)/amount, 255))))
			}
		}
	}
	return picture
}
