// Package heatmap draws the densities of a fill report: a panel for each rule, or
// two for before and after. A panel shows the rule's tiles, with a frame around
// each failing window. Without tiles it shows the windows side by side, so that
// neighbours do not hide each other, with a dot on each that fails.
package heatmap

import (
	"errors"
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli/canvas"
	"github.com/oasispipe/oasispipe/pkg/fill"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A panel's longer side, and the space for its caption, in units of about a pixel.
const side, caption = 360, 28

// fine is the number of plane units in one of those.
const fine = 1 << 12

// scale runs from density 0 to 1, and gets darker all the way.
var scale = []color.NRGBA{
	{0xff, 0xff, 0xe5, 0xff}, {0xcd, 0xeb, 0xb0, 0xff}, {0x6c, 0xc5, 0xbd, 0xff},
	{0x27, 0x91, 0xc0, 0xff}, {0x23, 0x4d, 0xa0, 0xff}, {0x0b, 0x1d, 0x58, 0xff},
}

func colour(density float64) color.NRGBA {
	at := min(max(density, 0), 1) * float64(len(scale)-1)
	k := min(int(at), len(scale)-2)
	mix := func(a, b uint8) uint8 {
		return uint8(math.Round(float64(a) + float64((float64(b)-float64(a))*(float64(at)-float64(k)))))
	}
	return color.NRGBA{mix(scale[k].R, scale[k+1].R), mix(scale[k].G, scale[k+1].G), mix(scale[k].B, scale[k+1].B), 0xff}
}

// A panel is one layer at one time.
type panel struct {
	layer *fill.LayerReport
	when  string
	// densities are columns to a row, from the lower left.
	densities []float64
	columns   int
}

func newPanel(layer *fill.LayerReport, when string) panel {
	p := panel{layer: layer, when: when}
	if t := layer.Tiles; t != nil {
		p.columns, p.densities = t.Columns, t.After
		if when == before {
			p.densities = t.Before
		}
		return p
	}
	p.columns = layer.Density.Columns
	for _, w := range layer.Density.Windows {
		if when == before {
			p.densities = append(p.densities, w.Before)
		} else {
			p.densities = append(p.densities, w.After)
		}
	}
	return p
}

// The times that a caption names.
const before, after, now = " before", " after", ""

// Draw writes the picture. It shows the densities before too if the layout was filled.
func Draw(w io.Writer, format canvas.Format, report fill.Report, filled bool) error {
	times := []string{now}
	across := 3
	if filled {
		times = []string{before, after}
		across = 4
	}
	var panels []panel
	var tallest int64
	for k := range report.Layers {
		if layer := &report.Layers[k]; layer.Tiles != nil || layer.Density != nil {
			for _, when := range times {
				panels = append(panels, newPanel(layer, when))
			}
			tallest = max(tallest, panels[len(panels)-1].size().Y)
		}
	}
	if panels == nil {
		return errors.New("a heat map needs a window or a tile; give its side, such as --window 100")
	}
	across = min(across, len(panels))
	step := geom.Pt((side+caption)*fine, tallest+caption*fine)
	size := geom.Pt(int64(across)*step.X, int64((len(panels)+across-1)/across)*step.Y)
	c := canvas.New(format, geom.Box{Max: size}, int(max(size.X, size.Y)/fine)+16)
	for k, p := range panels {
		top := geom.Pt(int64(k%across)*step.X, size.Y-int64(k/across)*step.Y)
		name := strings.TrimSpace(p.layer.Layer + " " + p.layer.Name)
		text := fmt.Sprintf("%.20s%s: %.3f to %.3f", name, p.when, slices.Min(p.densities), slices.Max(p.densities))
		c.Text(c.Pixel(top.Sub(geom.Pt(0, 6*fine))), text)
		p.draw(c, top.Sub(geom.Pt(0, caption*fine+p.size().Y)))
	}
	for k, shade := range scale {
		c.Key(shade, fmt.Sprintf("%.1f", float64(k)/float64(len(scale)-1)))
	}
	c.Key(canvas.Red, "out of bounds")
	return c.Encode(w)
}

func (p panel) rows() int { return len(p.densities) / p.columns }

// cell returns the side with which a tile or window is drawn: whole pixels if it can be.
func (p panel) cell() int64 {
	n := int64(max(p.columns, p.rows()))
	if n <= side {
		return side / n * fine
	}
	return max(side*fine/n, 1)
}

func (p panel) size() geom.Point { return geom.Pt(int64(p.columns), int64(p.rows())).Mul(p.cell()) }

// box returns a square of a size, inset from the corner of the k-th cell.
func (p panel) box(k int, inset, size int64) geom.Box {
	at := geom.Pt(int64(k%p.columns), int64(k/p.columns)).Mul(p.cell()).Add(geom.Pt(inset, inset))
	return geom.Box{Min: at, Max: at.Add(geom.Pt(size, size))}
}

func (p panel) draw(c *canvas.Canvas, corner geom.Point) {
	for k, density := range p.densities {
		c.Box(p.box(k, 0, max(p.cell(), fine)).Add(corner), canvas.Paint{Fill: colour(density)})
	}
	if p.when == before {
		return
	}
	if die := p.layer.Die; die != nil && die.Cause != "" {
		c.Box(geom.Box{Max: p.size()}.Add(corner), canvas.Paint{Line: canvas.Red})
	}
	if p.layer.Density == nil {
		return
	}
	for k, w := range p.layer.Density.Windows {
		switch {
		case w.Cause == "":
		case p.layer.Tiles == nil:
			c.Box(p.box(k, p.cell()/4, max(p.cell()/2, fine)).Add(corner), canvas.Paint{Fill: canvas.Red})
		default:
			c.Box(p.frame(w).Add(corner), canvas.Paint{Line: canvas.Red})
		}
	}
}

// frame returns where a window lies among the tiles.
func (p panel) frame(w fill.Window) geom.Box {
	perMicron := float64(p.cell()) / p.layer.Tiles.Side
	point := func(x, y float64) geom.Point {
		return geom.Pt(int64((x-p.layer.Area[0])*perMicron), int64((y-p.layer.Area[1])*perMicron))
	}
	window := p.layer.Density.Window
	return geom.Box{Min: point(w.X, w.Y), Max: point(w.X+window, w.Y+window)}.Intersect(geom.Box{Max: p.size()})
}
