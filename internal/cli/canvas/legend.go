package canvas

import (
	"cmp"
	"fmt"
	"image"
	"image/color"
	"math"
)

// Black is the colour of texts.
var Black = color.NRGBA{R: 0x20, G: 0x20, B: 0x20, A: 0xff}

// Grey is for what a picture is not about. Colour never returns it.
var Grey = color.NRGBA{R: 0xa0, G: 0xa0, B: 0xa0, A: 0xff}

// Red is for faults. Colour keeps clear of it.
var Red = color.NRGBA{R: 0xff, A: 0xff}

// Colour returns the i-th of an endless row of colours, from 0. The first ones
// differ most, and none is like its neighbours.
func Colour(i int) color.NRGBA {
	first := [...]uint32{
		0x2f7ed8, 0xf5921e, 0x2fa84f, 0x9a55c8, 0x19b7c4, 0xd9c21a, 0xe86fb5, 0x8c5a32, 0x8fc93a, 0x3a3f9e, 0x9c1250, 0x075e54,
	}
	if i < len(first) {
		return color.NRGBA{R: uint8(first[i] >> 16), G: uint8(first[i] >> 8), B: uint8(first[i]), A: 0xff}
	}
	// Steps of the golden section spread the hues evenly, here from 24 to 330 degrees.
	hue := 0.8 + float64(10.2*float64(i*633%1024)/1024)
	light := [...]float64{125, 100, 160}[i%3]
	channel := func(phase float64) uint8 {
		k := math.Mod(phase+hue, 12)
		return uint8(light - float64(80*max(-1, min(k-3, 9-k, 1))))
	}
	return color.NRGBA{R: channel(0), G: channel(8), B: channel(4), A: 0xff}
}

// Faded returns a colour with an opacity from 0 to 1.
func Faded(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(math.Round(255 * opacity))
	return c
}

type key struct {
	colour color.NRGBA
	text   string
	// bar is the length in pixels of a scale bar, which stands in place of a swatch.
	bar int
}

// ScaleBar adds a bar of a round length to the legend. Unit is the number of the
// plane's units in a micron.
func (c *Canvas) ScaleBar(unit float64) {
	perMicron := c.Scale * unit
	most := float64(max(c.Size.X, c.Size.Y)) / 6 / perMicron
	decade := math.Pow10(int(math.Floor(math.Log10(most))))
	microns := decade
	for _, step := range []float64{2, 5} {
		if step*decade <= most {
			microns = step * decade
		}
	}
	text := fmt.Sprintf("%.3g um", microns)
	switch {
	case microns >= 1000:
		text = fmt.Sprintf("%.6g mm", microns/1000)
	case microns < 1:
		text = fmt.Sprintf("%.3g nm", microns*1000)
	}
	if bar := math.Round(microns * perMicron); bar >= 1 && bar <= float64(max(c.Size.X, c.Size.Y)) {
		c.legend = append(c.legend, key{colour: Black, text: text, bar: int(bar)})
	}
}

// Key adds an entry to the legend below the drawing. With the zero colour, it
// is a caption on a line of its own.
func (c *Canvas) Key(colour color.NRGBA, text string) {
	const most = 100
	if runes := []rune(text); len(runes) > most {
		text = string(runes[:most-3]) + "..."
	}
	c.legend = append(c.legend, key{colour: colour, text: text})
}

const swatch, gap, lineHeight = 12, 6, glyphHeight + 4

func (k key) width() int { return cmp.Or(k.bar, swatch) + gap + TextSize(k.text).X }

func (c *Canvas) drawLegend() {
	if len(c.legend) == 0 {
		return
	}
	width := c.Size.X
	for _, k := range c.legend {
		width = max(width, 2*margin+k.width())
	}
	corners := make([]XY, len(c.legend))
	x := width
	y := c.Size.Y - lineHeight + 2
	for i, k := range c.legend {
		need := k.width()
		if k.colour.A == 0 || k.bar > 0 {
			need = width
		}
		if x+need > width-margin {
			x = margin
			y += lineHeight
		}
		corners[i] = XY{float64(x), float64(y)}
		x += need + 3*gap
	}
	c.surface.grow(image.Pt(width, y+lineHeight+gap), (width-c.Size.X)/2)
	for i, k := range c.legend {
		at := corners[i]
		if k.colour.A != 0 {
			right := at.X + swatch
			top := at.Y + 2
			bottom := at.Y + 2 + swatch
			if k.bar > 0 {
				right = at.X + float64(k.bar)
				top = at.Y + 6
				bottom = at.Y + 10
			}
			c.surface.polygon([]XY{{at.X, top}, {right, top}, {right, bottom}, {at.X, bottom}}, Paint{Fill: k.colour})
			at.X = right + gap
		}
		c.Text(at, k.text)
	}
}
