package canvas

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"html"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"strconv"
)

// An svg is the surface of an SVG. Shapes of one paint in a row share a group.
type svg struct {
	size    image.Point
	body    []byte
	inGroup bool
	paint   Paint
	err     error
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
		s.body, s.inGroup = append(s.body, "</g>\n"...), false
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

func (s *svg) image(picture *image.RGBA) {
	var file bytes.Buffer
	if err := png.Encode(&file, picture); err != nil {
		s.err = err
	}
	s.endGroup()
	s.body = fmt.Appendf(s.body, `<image width="%d" height="%d" xlink:href="data:image/png;base64,`, s.size.X, s.size.Y)
	s.body = append(base64.StdEncoding.AppendEncode(s.body, file.Bytes()), "\"/>\n"...)
}

// grow nests the drawing in an svg element of its own, which clips it.
func (s *svg) grow(size image.Point, shift int) {
	s.endGroup()
	s.body = fmt.Appendf(nil, "<svg x=\"%d\" width=\"%d\" height=\"%d\">\n%s</svg>\n", shift, s.size.X, s.size.Y, s.body)
	s.size = size
}

func (s *svg) encode(w io.Writer) error {
	if s.err != nil {
		return s.err
	}
	s.endGroup()
	_, err := fmt.Fprintf(w, `<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="%[1]d" height="%[2]d" viewBox="0 0 %[1]d %[2]d" font-family="monospace" font-size="13" stroke-linejoin="bevel">
<rect width="%[1]d" height="%[2]d" fill="#fff"/>
%[3]s</svg>
`, s.size.X, s.size.Y, s.body)
	return err
}
