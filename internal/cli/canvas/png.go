package canvas

import (
	"cmp"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"math"

	"golang.org/x/image/font"
	"golang.org/x/image/font/inconsolata"
	"golang.org/x/image/math/fixed"
)

const (
	// baseline is how far letters stand below the top of their line.
	baseline = 13
	// bandPixels is how much of a PNG is in memory at a time.
	bandPixels = 1 << 20
)

// A bitmap is the surface of a PNG. It notes what is drawn, and paints one band
// of rows at a time while the file is written.
type bitmap struct {
	size image.Point
	// drawing is where the backdrop and the first inDrawing strokes lie.
	drawing   image.Rectangle
	inDrawing int
	backdrop  io.ReaderAt
	strokes   []stroke

	band    *image.RGBA
	scanner *Scanner
	scratch []XY
	err     error
}

// A stroke is a polygon, or a text at the first point of its outline.
type stroke struct {
	outline     []XY
	paint       Paint
	text        string
	top, bottom float64
}

func newBitmap(size image.Point) *bitmap {
	return &bitmap{size: size, drawing: image.Rectangle{Max: size}, inDrawing: math.MaxInt}
}

func (b *bitmap) polygon(outline []XY, paint Paint) {
	s := stroke{outline: append([]XY(nil), outline...), paint: paint, top: math.Inf(1), bottom: math.Inf(-1)}
	for _, p := range outline {
		s.top = min(s.top, p.Y-1)
		s.bottom = max(s.bottom, p.Y+1)
	}
	b.strokes = append(b.strokes, s)
}

func (b *bitmap) text(corner XY, text string) {
	b.strokes = append(b.strokes, stroke{outline: []XY{corner}, text: text, top: corner.Y - 2, bottom: corner.Y + glyphHeight + 2})
}

func (b *bitmap) image(pixels io.ReaderAt) { b.backdrop = pixels }

func (b *bitmap) grow(size image.Point, shift int) {
	b.size = size
	b.drawing = b.drawing.Add(image.Pt(shift, 0))
	b.inDrawing = len(b.strokes)
}

func (b *bitmap) encode(w io.Writer) error {
	rows := min(max(bandPixels/b.size.X, 1), b.size.Y)
	b.band = image.NewRGBA(image.Rect(0, -rows, b.size.X, 0))
	b.scanner = NewScanner(b.band.Rect.Size())
	err := png.Encode(w, banded{b})
	return cmp.Or(b.err, err)
}

// banded is a bitmap as an image whose rows are read from the top down.
type banded struct{ *bitmap }

func (banded) ColorModel() color.Model { return color.RGBAModel }

func (b banded) Bounds() image.Rectangle { return image.Rectangle{Max: b.size} }

func (banded) Opaque() bool { return true }

func (b banded) At(x, y int) color.Color {
	if y < b.band.Rect.Min.Y || y >= b.band.Rect.Max.Y {
		b.paintBand(y)
	}
	return b.band.RGBAAt(x, y)
}

func (b *bitmap) paintBand(top int) {
	b.band.Rect = b.band.Rect.Add(image.Pt(0, top-b.band.Rect.Min.Y))
	draw.Draw(b.band, b.band.Rect, image.White, image.Point{}, draw.Src)
	inside := b.drawing.Intersect(b.band.Rect)
	for y := inside.Min.Y; y < inside.Max.Y && b.backdrop != nil && b.err == nil; y++ {
		row := b.band.Pix[b.band.PixOffset(inside.Min.X, y):][:4*inside.Dx()]
		_, b.err = b.backdrop.ReadAt(row, int64(y)*int64(len(row)))
	}
	for i := range b.strokes {
		s := &b.strokes[i]
		switch {
		case s.bottom < float64(top) || s.top > float64(b.band.Rect.Max.Y):
		case i < b.inDrawing:
			b.paint(s, b.drawing.Min.X, inside)
		default:
			b.paint(s, 0, b.band.Rect)
		}
	}
}

// paint puts a stroke, moved right by shift, on a part of the band.
func (b *bitmap) paint(s *stroke, shift int, clip image.Rectangle) {
	if s.text != "" {
		part, _ := b.band.SubImage(clip).(*image.RGBA)
		pen := font.Drawer{Dst: part, Src: image.NewUniform(Black), Face: inconsolata.Regular8x16}
		pen.Dot = fixed.P(int(s.outline[0].X)+shift, int(s.outline[0].Y)+baseline)
		pen.DrawString(s.text)
		return
	}
	b.scratch = b.scratch[:0]
	for _, p := range s.outline {
		b.scratch = append(b.scratch, XY{p.X + float64(shift), p.Y - float64(b.band.Rect.Min.Y)})
	}
	if s.paint.Fill.A != 0 {
		b.scanner.Fill(b.scratch, b.blend(s.paint.Fill, clip))
	}
	if s.paint.Line.A != 0 {
		b.scanner.Stroke(b.scratch, b.blend(s.paint.Line, clip))
	}
}

func (b *bitmap) blend(c color.NRGBA, clip image.Rectangle) Row {
	return func(left, y int, cover []float32) {
		if y+b.band.Rect.Min.Y >= clip.Max.Y {
			return
		}
		row := b.band.Pix[y*b.band.Stride:]
		for x := max(left, clip.Min.X); x < min(left+len(cover), clip.Max.X); x++ {
			alpha := uint32(float32(cover[x-left]*float32(c.A)) + 0.5)
			for k, v := range [...]uint8{c.R, c.G, c.B} {
				row[4*x+k] = uint8((uint32(v)*alpha + uint32(row[4*x+k])*(255-alpha) + 127) / 255)
			}
		}
	}
}
