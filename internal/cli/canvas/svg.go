package canvas

import (
	"bufio"
	"cmp"
	"encoding/base64"
	"fmt"
	"html"
	"image"
	"image/color"
	"io"
	"math"
	"strconv"
)

// An svg is the surface of an SVG. Shapes of one paint in a row share a group.
type svg struct {
	// size is that of the file, in which the drawing lies shift pixels to the right.
	size, drawing image.Point
	shift         int
	backdrop      io.ReaderAt
	// body is what is being drawn, and drawn the drawing once that has ended.
	body, drawn []byte
	inGroup     bool
	paint       Paint
}

func (s *svg) polygon(outline []XY, paint Paint) {
	if !s.inGroup || paint != s.paint {
		s.endGroup()
		s.body = fmt.Appendf(s.body, "<g%s%s>\n", attribute("fill", paint.Fill), attribute("stroke", paint.Line))
		s.inGroup, s.paint = true, paint
	}
	s.body = append(s.body, `<path d="M`...)
	for i, p := range outline {
		switch {
		case i > 0 && p.Y == outline[i-1].Y:
			s.body = appendNumber(append(s.body, 'H'), p.X)
		case i > 0 && p.X == outline[i-1].X:
			s.body = appendNumber(append(s.body, 'V'), p.Y)
		default:
			if i > 0 {
				s.body = append(s.body, 'L')
			}
			s.body = appendNumber(append(appendNumber(s.body, p.X), ' '), p.Y)
		}
	}
	s.body = append(s.body, "z\"/>\n"...)
}

func (s *svg) endGroup() {
	if s.inGroup {
		s.body = append(s.body, "</g>\n"...)
		s.inGroup = false
	}
}

func attribute(name string, c color.NRGBA) string {
	colour := fmt.Sprintf(` %s="#%02x%02x%02x"`, name, c.R, c.G, c.B)
	switch c.A {
	case 0:
		return fmt.Sprintf(` %s="none"`, name)
	case 0xff:
		return colour
	}
	return fmt.Sprintf(`%s %s-opacity="%.2f"`, colour, name, float64(c.A)/0xff)
}

// appendNumber keeps hundredths of a pixel, which leaves room to zoom in.
func appendNumber(b []byte, v float64) []byte {
	return strconv.AppendFloat(b, math.Round(v*100)/100, 'f', -1, 64)
}

func (s *svg) text(corner XY, text string) {
	s.endGroup()
	s.body = fmt.Appendf(s.body, "<text x=\"%.0f\" y=\"%.0f\">%s</text>\n", corner.X, corner.Y+baseline, html.EscapeString(text))
}

func (s *svg) image(pixels io.ReaderAt) { s.backdrop = pixels }

// grow ends the drawing. What follows is the legend.
func (s *svg) grow(size image.Point, shift int) {
	s.endGroup()
	s.size, s.shift = size, shift
	s.drawn, s.body = s.body, nil
}

func (s *svg) encode(w io.Writer) error {
	s.endGroup()
	if s.size == s.drawing {
		s.grow(s.size, 0)
	}
	// A bufio.Writer keeps its first error for Flush.
	out := bufio.NewWriter(w)
	_, _ = fmt.Fprintf(out, `<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="%[1]d" height="%[2]d" viewBox="0 0 %[1]d %[2]d" font-family="monospace" font-size="13" stroke-linejoin="bevel">
<rect width="%[1]d" height="%[2]d" fill="#fff"/>
`, s.size.X, s.size.Y)
	// An svg element of its own clips the drawing.
	_, _ = fmt.Fprintf(out, "<svg x=\"%d\" width=\"%d\" height=\"%d\">\n", s.shift, s.drawing.X, s.drawing.Y)
	if s.backdrop != nil {
		_, _ = fmt.Fprintf(out, `<image width="%d" height="%d" xlink:href="data:image/png;base64,`, s.drawing.X, s.drawing.Y)
		picture := newBitmap(s.drawing)
		picture.image(s.backdrop)
		encoder := base64.NewEncoder(base64.StdEncoding, out)
		if err := cmp.Or(picture.encode(encoder), encoder.Close()); err != nil {
			return err
		}
		_, _ = out.WriteString("\"/>\n")
	}
	_, _ = fmt.Fprintf(out, "%s</svg>\n%s</svg>\n", s.drawn, s.body)
	return out.Flush()
}
