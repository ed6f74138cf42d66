// Package floorplan gives the figures and the picture of packed rectangles,
// whether they are gates from a list or cells of a layout.
package floorplan

import (
	"fmt"
	"image/color"
	"io"
	"strconv"

	"github.com/oasispipe/oasispipe/internal/cli/canvas"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/join"
)

const pixels = 1200

// A Block is a placed rectangle.
type Block struct {
	Name    string
	Box     geom.Box
	Rotated bool
	// Die is nil for a gate.
	Die *Die
}

// A Die is what a report says of a cell besides its box.
type Die struct {
	File        string  `json:"file,omitempty"`
	OriginX     float64 `json:"origin_x"`
	OriginY     float64 `json:"origin_y"`
	Orientation string  `json:"orientation"`
	// Role is "packed", "fixed" or "frame".
	Role string `json:"role"`
}

// FrameRole is the role of a block that holds others.
const FrameRole = "frame"

func (b Block) isFrame() bool { return b.Die != nil && b.Die.Role == FrameRole }

// A Plan is blocks in a box.
type Plan struct {
	Corner  geom.Point // the lower left one
	Size    geom.Point
	Unit    float64 // grid steps in the unit of the figures
	Blocks  []Block
	Optimal bool
	Faults  []string
	Joining *join.Report
}

// A Report is a plan in the user's unit.
type Report struct {
	Gates      int          `json:"gates"`
	Width      float64      `json:"width"`
	Height     float64      `json:"height"`
	Area       float64      `json:"area"`
	GateArea   float64      `json:"gate_area"`
	Efficiency float64      `json:"efficiency"`
	Optimal    bool         `json:"optimal"`
	Faults     []string     `json:"faults,omitempty"`
	Positions  []Position   `json:"positions"`
	Joining    *join.Report `json:"joining,omitempty"`
}

// A Position is a block's lower left corner and its size as it lies.
type Position struct {
	Name    string  `json:"name"`
	X       float64 `json:"x"`
	Y       float64 `json:"y"`
	Width   float64 `json:"width"`
	Height  float64 `json:"height"`
	Rotated bool    `json:"rotated"`
	*Die
}

// Report returns the figures.
func (p *Plan) Report() Report {
	length := func(n int64) float64 { return float64(n) / p.Unit }
	r := Report{Width: length(p.Size.X), Height: length(p.Size.Y), Optimal: p.Optimal, Faults: p.Faults, Joining: p.Joining}
	for _, b := range p.Blocks {
		size := b.Box.Size()
		at := Position{b.Name, length(b.Box.Min.X), length(b.Box.Min.Y), length(size.X), length(size.Y), b.Rotated, b.Die}
		if !b.isFrame() {
			r.Gates++
			r.GateArea += float64(at.Width * at.Height) // the conversion forbids a fused multiply-add
		}
		r.Positions = append(r.Positions, at)
	}
	r.Area = tidy(r.Width * r.Height)
	r.GateArea = tidy(r.GateArea)
	if r.Area > 0 {
		r.Efficiency = r.GateArea / r.Area
	}
	return r
}

// tidy drops the noise that binary fractions leave in a decimal area.
func tidy(area float64) float64 {
	if area == float64(int64(area)) {
		return area
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(area, 'g', 13, 64), 64) // It reads what it wrote.
	return rounded
}

func (r Report) String() string {
	plain := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	text := fmt.Sprintf("%d placed in %s x %s, area %s, efficiency %.3f%%",
		r.Gates, plain(r.Width), plain(r.Height), plain(r.Area), 100*r.Efficiency)
	if r.Optimal {
		text += ", proven optimal"
	}
	return text
}

// Draw writes the picture. Blocks are translucent, so that overlaps show.
func (p *Plan) Draw(w io.Writer, format canvas.Format) error {
	box := geom.Bounds([]geom.Point{{}, p.Size}).Add(p.Corner)
	window := box
	for _, b := range p.Blocks {
		window = window.Union(b.Box)
	}
	c := canvas.New(format, window, pixels)
	for i, b := range p.Blocks {
		paint := canvas.Paint{Line: canvas.Colour(i)}
		if !b.isFrame() {
			paint.Fill = canvas.Faded(paint.Line, 0.55)
		}
		c.Box(b.Box, paint)
	}
	c.Box(box, canvas.Paint{Line: canvas.Black})
	for _, b := range p.Blocks {
		if !b.isFrame() {
			c.Label(b.Box, b.Name)
		}
	}
	c.Key(color.NRGBA{}, p.Report().String())
	return c.Encode(w)
}
