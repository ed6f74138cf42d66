package plot

import (
	"errors"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/extent"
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
	// areas has by Node.Index what each cell's own shapes cover.
	areas   [][]layerArea
	current *hierarchy.Node
	// boxes and counts have by Node.Index each cell's box and its flat shapes.
	boxes  []geom.Box
	counts []int64
	// positions counts those that are stored, in lists too.
	positions float64
}

// A look is how a layer is shown.
type look struct {
	style
	layer layout.Layer
	drawn bool
	// latest is the last cell with shapes on the layer, and entry its layerArea there.
	latest *hierarchy.Node
	entry  int
}

// A layerArea counts overlaps as often as they occur.
type layerArea struct {
	*look
	area float64
}

func load(src layout.Source, options Options) (*loaded, error) {
	l := &loaded{
		Layout: store.New(options.Store), options: options,
		layers: map[layout.Layer]*look{}, nameOnly: map[layout.Layer]string{},
	}
	err := layout.Copy(layout.SinkFunc(l.take), src)
	if err == nil {
		err = l.finish()
	}
	if err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}

func (l *loaded) finish() (err error) {
	if err := l.Finish(l.options.Store.Limits); err != nil {
		return err
	}
	l.boxes, err = extent.Of(l.Layout, nil)
	if err != nil {
		return err
	}
	l.counts, err = l.FlatCounts()
	return err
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
		l.current = l.Node(r.Name)
		l.areas = append(l.areas, make([][]layerArea, l.Len()-len(l.areas))...)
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
		return
	}
	look, own := l.layers[e.Layer], &l.areas[l.current.Index]
	if look.latest != l.current {
		look.latest = l.current
		look.entry = len(*own)
		*own = append(*own, layerArea{look: look})
	}
	(*own)[look.entry].area += float64(float64(e.Count()) * roughArea(&e.Shape))
}

func (l *loaded) lookOf(layer layout.Layer) *look {
	if known := l.layers[layer]; known != nil {
		return known
	}
	name := l.LayerName(layer)
	k := &look{layer: layer, style: l.options.Styles.of(layer, name, l.nameOnly[layer] != "")}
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
func (l *loaded) coverage(top *hierarchy.Node) (map[layout.Layer]float64, error) {
	shares := map[layout.Layer]float64{}
	box := l.boxes[top.Index]
	if box.Empty() {
		return shares, nil
	}
	// An instance counts by the square of its magnification.
	instances := make([]float64, l.Len())
	instances[top.Index] = 1 / (float64(box.Size().X+1) * float64(box.Size().Y+1))
	for _, cell := range slices.Backward(l.BottomUp()) {
		own := instances[cell.Index]
		err := l.Placements(cell, func(e *layout.Element, child *hierarchy.Node) {
			instances[child.Index] += float64(own * float64(e.Count()) * e.Transform.Scale() * e.Transform.Scale())
		})
		if err != nil {
			return nil, err
		}
		for _, on := range l.areas[cell.Index] {
			shares[on.layer] += float64(own * on.area)
		}
	}
	return shares, nil
}
