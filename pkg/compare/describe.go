package compare

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// mostListed is how many points, properties or values a description spells out.
const mostListed = 8

func listed[T any](items []T, describe func(T) string) string {
	var texts []string
	for _, item := range items[:min(len(items), mostListed)] {
		texts = append(texts, describe(item))
	}
	if len(items) > mostListed {
		texts = append(texts, fmt.Sprintf("and %d more", len(items)-mostListed))
	}
	return strings.Join(texts, " ")
}

func describeShape(s *layout.Shape) string {
	text := s.Kind.String()
	switch s.Kind {
	case layout.Rect:
		text += fmt.Sprintf(" %d x %d", s.Size.X, s.Size.Y)
	case layout.Polygon, layout.Node:
		text += " " + listed(s.Points, geom.Point.String)
	case layout.Path:
		ends := fmt.Sprintf("extended by %d and %d", s.Begin, s.End)
		if s.Round {
			ends = "with round ends"
		}
		text += fmt.Sprintf(" %s of width %d, %s", listed(s.Points, geom.Point.String), s.Width, ends)
	case layout.Circle:
		text += fmt.Sprintf(" of radius %d", s.Radius)
	case layout.Text:
		text += fmt.Sprintf(" %.200q", s.Text) + describeTransform(s.Style.Transform)
		if s.Style.Presentation|s.Style.PathType != 0 || s.Style.Width != 0 {
			text += fmt.Sprintf(", presentation %d, path type %d, width %d", s.Style.Presentation, s.Style.PathType, s.Style.Width)
		}
	case layout.Placement:
		if s.Cell == "" {
			text += " of a pattern"
		} else {
			text += fmt.Sprintf(" of %.200q", s.Cell) + describeTransform(s.Transform)
		}
	case layout.VendorGeometry, layout.VendorElement:
		text += fmt.Sprintf(" %d %.80q", s.Attribute, s.Text)
	}
	return text + describeProperties(s.Props)
}

func describeTransform(t geom.Transform) (text string) {
	if t.Orient.Mirrored() {
		text = ", mirrored"
	}
	if t.Degrees() != 0 {
		text += fmt.Sprintf(", turned by %v", t.Degrees())
	}
	if t.Mag != 0 {
		text += fmt.Sprintf(", magnified by %v", t.Mag)
	}
	return text
}

func describeProperties(props []layout.Property) string {
	if len(props) == 0 {
		return ""
	}
	return " with " + listed(props, describeProperty)
}

func describeProperty(p layout.Property) string {
	if attribute, value, ok := p.GDS(); ok {
		return fmt.Sprintf("%d=%.200q", attribute, value)
	}
	text := fmt.Sprintf("%.200q=[%s]", p.Name, listed(p.Values, describeValue))
	if p.Standard {
		text += " (standard)"
	}
	return text
}

func describeValue(v layout.Value) string {
	switch v.Kind {
	case layout.Real:
		return fmt.Sprint("real:", v.Real)
	case layout.Uint:
		return strconv.FormatUint(v.Uint, 10)
	case layout.Int:
		return fmt.Sprintf("%+d", v.Int)
	case layout.BString:
		return fmt.Sprintf("bytes:%.200q", v.Text)
	case layout.NString:
		return fmt.Sprintf("name:%.200q", v.Text)
	default:
		return fmt.Sprintf("%.200q", v.Text)
	}
}

func describeLayerName(n *layout.LayerName) string {
	span := func(i layout.Interval) string {
		switch i.Max {
		case i.Min:
			return fmt.Sprint(i.Min)
		case math.MaxUint64:
			return fmt.Sprintf("%d-*", i.Min)
		}
		return fmt.Sprintf("%d-%d", i.Min, i.Max)
	}
	what := "layer"
	if n.Text {
		what = "text layer"
	}
	return fmt.Sprintf("name %.200q of %s %s/%s%s", n.Name, what, span(n.Numbers), span(n.Types), describeProperties(n.Props))
}

func describeName(n *layout.Name) string {
	if n.Table == layout.VendorNames {
		return fmt.Sprintf("xname %d, attribute %d, %.80q%s", n.Number, n.Attribute, n.Text, describeProperties(n.Props))
	}
	return fmt.Sprintf("table entry %.200q%s", n.Text, describeProperties(n.Props))
}

func describeCounts(n [2]int64) string {
	switch n {
	case [2]int64{1, 0}:
		return "in A only"
	case [2]int64{0, 1}:
		return "in B only"
	}
	return fmt.Sprintf("%d in A, %d in B", n[0], n[1])
}

func describeUnits(a, b float64) string {
	return fmt.Sprintf("the units differ: %v to the micron in A, %v in B", a, b)
}
