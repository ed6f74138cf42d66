package plot

import (
	"errors"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A loaded layout holds only what is to be drawn.
type loaded struct {
	*store.Layout
	options  Options
	layers   map[layout.Layer]*look
	nameOnly map[layout.Layer]string
	contents map[*hierarchy.Node]*content
	current  *content
	// positions counts those that are stored, in lists too.
	positions float64
}

// A look is how a layer is shown.
type look struct {
	style
	drawn bool
}

// A content is how much a cell holds of its own, overlaps counted as often as they occur.
type content struct {
	areas  map[layout.Layer]float64
	placed map[*hierarchy.Node]float64 // copies, each times the square of its magnification
}

func load(src layout.Source, options Options) (*loaded, error) {
	l := &loaded{
		Layout: store.New(options.Store), options: options,
		layers: map[layout.Layer]*look{}, nameOnly: map[layout.Layer]string{}, contents: map[*hierarchy.Node]*content{},
	}
	err := layout.Copy(layout.SinkFunc(l.take), src)
	if err == nil {
		err = l.Finish(options.Store.Limits)
	}
	if err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}

func (l *loaded) take(record layout.Record) error {
	if e, ok := record.(*layout.Element); ok && e.Kind != layout.Placement {
		drawable := e.Kind.HasArea() || e.Kind == layout.Text && l.options.Texts
		if !drawable || !l.lookOf(e.Layer).drawn {
			return nil
		}
	}
	if err := l.Write(record); err != nil {
		return err
	}
	switch r := record.(type) {
	case *layout.LayerName:
		if layer, nameOnly := r.NameOnly(); nameOnly {
			l.nameOnly[layer] = r.Name
		}
	case *layout.Cell:
		l.current = &content{areas: map[layout.Layer]float64{}, placed: map[*hierarchy.Node]float64{}}
		l.contents[l.Node(r.Name)] = l.current
	case *layout.Element:
		l.count(r)
	}
	return nil
}

func (l *loaded) count(e *layout.Element) {
	l.positions += float64(len(e.At))
	if e.Rep != nil {
		l.positions += float64(len(e.At)) * float64(len(e.Rep.Offsets))
	}
	if e.Kind == layout.Placement {
		l.current.placed[l.Node(e.Cell)] += float64(float64(e.Count()) * e.Transform.Scale() * e.Transform.Scale())
	} else {
		l.current.areas[e.Layer] += float64(float64(e.Count()) * roughArea(&e.Shape))
	}
}

func (l *loaded) lookOf(layer layout.Layer) *look {
	if known := l.layers[layer]; known != nil {
		return known
	}
	name := l.LayerName(layer)
	k := &look{style: l.options.Styles.of(layer, name, l.nameOnly[layer] != "")}
	if k.colour == noColour {
		k.colour = ownColour(layer, l.nameOnly[layer])
	}
	if k.name == "" {
		k.name = name
	}
	// A list of layers overrides what the styles hide.
	isMark := slices.ContainsFunc(l.options.Marks, func(m Mark) bool { return m.Layer == layer })
	k.drawn = isMark || l.options.Layers.Has(layer) && (!k.hidden || !l.options.Layers.All())
	l.layers[layer] = k
	return k
}

func roughArea(s *layout.Shape) (area float64) {
	switch s.Kind {
	case layout.Rect:
		return float64(s.Size.X) * float64(s.Size.Y)
	case layout.Polygon:
		return math.Abs(signedArea(s.Points))
	case layout.Circle:
		return math.Pi * float64(s.Radius) * float64(s.Radius)
	case layout.Path:
		for i := 1; i < len(s.Points); i++ {
			step := s.Points[i].Sub(s.Points[i-1])
			area += float64(float64(s.Width) * max(math.Abs(float64(step.X)), math.Abs(float64(step.Y))))
		}
	default:
	}
	return area
}

func signedArea(outline []geom.Point) (area float64) {
	for i, p := range outline {
		q := outline[(i+1)%len(outline)]
		area += float64(float64(p.X+q.X)*float64(q.Y-p.Y)) / 2
	}
	return area
}

// coverage returns the share of a cell's box that each layer covers.
func (l *loaded) coverage(top *hierarchy.Node, box geom.Box) map[layout.Layer]float64 {
	shares := map[layout.Layer]float64{}
	if box.Empty() {
		return shares
	}
	instances := map[*hierarchy.Node]float64{top: 1 / (float64(box.Size().X+1) * float64(box.Size().Y+1))}
	for _, cell := range slices.Backward(l.BottomUp()) {
		for child, copies := range l.contents[cell].placed {
			instances[child] += float64(instances[cell] * copies)
		}
		for layer, area := range l.contents[cell].areas {
			shares[layer] += float64(instances[cell] * area)
		}
	}
	return shares
}
