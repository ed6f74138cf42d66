package plot

import (
	"errors"
	"image"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cli/canvas"
	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// bandPixels are drawn at a time. A picture of the default size is one band.
	bandPixels = DefaultPixels * DefaultPixels
	maxLabels  = 2000
)

// A scene is a layout being drawn.
type scene struct {
	*loaded
	stamper
	palette *palette
	// seen has the cells that have been drawn in this band.
	seen container.BitSet
	// items are the elements of cells that have been drawn twice, up to itemRoom
	// bytes. Others are read from the store, so that a flat layout is never in memory.
	items               map[*hierarchy.Node][]item
	itemBytes, itemRoom int64
	labels              []label
	scanner             *canvas.Scanner
	// size is that of a band, whose first row is bandTop.
	size      image.Point
	bandTop   int
	developed *spool.File
	// work counts the copies visited.
	work float64
}

// An item is an element ready to be drawn.
type item struct {
	*layout.Element
	child   *hierarchy.Node
	ink     *ink
	outline []geom.Point // nil for a rectangle
	box     geom.Box     // of one copy
	extent  geom.Box     // of the positions
	area    float64
}

// An instance is a cell as it appears, but for its position.
type instance struct {
	cell  *hierarchy.Node
	frame frame
	// ink overrides those of the cell's shapes, unless it is nil.
	ink *ink
}

// A figure is one copy of a shape in pixels, relative to its position.
type figure struct {
	box     area
	outline []xy // nil if the shape is its box, or too small to tell from it
	// density is the share of the box that a shape without outline covers.
	density float64
	ink     *ink
}

// A target is what figures are drawn on.
type target interface {
	view() area
	draw(f *figure, at xy, weight float64) error
}

type label struct {
	at   xy
	text string
}

func newScene(l *loaded, colours *palette) *scene {
	budget := l.options.Store.Memory
	return &scene{
		loaded:    l,
		stamper:   stamper{stamps: map[instance]*raster{}, costly: map[scaledCell]bool{}},
		palette:   colours,
		seen:      container.NewBitSet(l.Len()),
		items:     map[*hierarchy.Node][]item{},
		itemRoom:  memory.Stored.Of(budget),
		developed: spool.New(memory.Staged.Of(budget)),
	}
}

// draw draws the top cell, and reports whether an SVG had to be given a bitmap.
func (s *scene) draw(picture *canvas.Canvas, top *hierarchy.Node) (bitmap bool, err error) {
	whole := instance{cell: top, frame: frame{xy{X: picture.Scale}, xy{Y: -picture.Scale}}}
	origin := picture.Pixel(geom.Point{})
	defer s.writeLabels(picture)
	if s.options.Format == canvas.SVG {
		v := &vectors{size: picture.Size}
		err := s.cell(v, whole, origin, 1)
		if err == nil {
			v.paint(picture)
		}
		if !errors.Is(err, errTooMany) {
			return false, err
		}
		s.labels, s.work = nil, 0
	}
	s.size = image.Pt(picture.Size.X, min(bandPixels/picture.Size.X, picture.Size.Y))
	s.scanner = canvas.NewScanner(s.size)
	band := newRaster(s.size, s.scanner)
	for s.bandTop = 0; s.bandTop < picture.Size.Y; s.bandTop += s.size.Y {
		clear(s.seen)
		s.forgetItems()
		clear(band.pixels)
		if err := s.cell(band, whole, add(origin, xy{Y: -float64(s.bandTop)}), 1); err != nil {
			return false, err
		}
		if err := band.develop(s.developed, s.palette); err != nil {
			return false, err
		}
	}
	picture.Backdrop(s.developed)
	return s.options.Format == canvas.SVG, nil
}

// cell draws an instance whose origin lies at the given pixel.
func (s *scene) cell(t target, in instance, origin xy, weight float64) error {
	if items := s.items[in.cell]; items != nil {
		for i := range items {
			if err := s.item(t, &items[i], in, origin, weight); err != nil {
				return err
			}
		}
		return nil
	}
	var items []item
	var bytes int64
	keeps := s.seen.Has(int(in.cell.Index))
	n := 0
	err := s.Elements(in.cell, func(e *layout.Element) error {
		it := s.newItem(e, n)
		n++
		bytes += it.bytes()
		if bytes > s.itemRoom/2 {
			keeps, items = false, nil
		}
		if keeps {
			items = append(items, it)
		}
		return s.item(t, &it, in, origin, weight)
	})
	s.seen.Add(int(in.cell.Index))
	if keeps && err == nil {
		s.keepItems(in.cell, items, bytes)
	}
	return err
}

func (s *scene) keepItems(cell *hierarchy.Node, items []item, bytes int64) {
	if s.itemBytes+bytes > s.itemRoom {
		s.forgetItems()
	}
	s.items[cell] = items
	s.itemBytes += bytes
}

func (s *scene) forgetItems() {
	clear(s.items)
	s.itemBytes = 0
}

// bytes returns about how much memory the item takes.
func (it *item) bytes() int64 {
	const itemBytes, pointBytes = 512, 16
	points := len(it.At) + len(it.Points) + len(it.outline)
	if it.Rep != nil {
		points += len(it.Rep.Offsets)
	}
	return int64(itemBytes + pointBytes*points)
}

func (s *scene) newItem(e *layout.Element, n int) item {
	it := item{Element: e, box: e.Bounds()}
	switch e.Kind {
	case layout.Placement:
		it.child = s.Node(e.Cell)
		it.box = s.boxes[it.child.Index] // in the child's frame
	case layout.Polygon, layout.Path, layout.Circle:
		it.outline, _ = outline.Of(&e.Shape)
		it.box = geom.Bounds(it.outline)
		it.area = signedArea(it.outline)
	default:
	}
	it.ink = s.palette.of(e, n, it.child)
	it.extent = geom.Bounds(e.At).Sweep(e.Rep.Bounds())
	return it
}

// item draws the copies of an item that touch the view.
func (s *scene) item(t target, it *item, in instance, origin xy, weight float64) error {
	if it.box.Empty() {
		return nil
	}
	inner := instance{cell: it.child, frame: in.frame, ink: in.ink}
	if inner.ink == nil {
		inner.ink = it.ink
	}
	if it.child != nil {
		inner.frame = in.frame.inside(it.Transform)
	}
	box := inner.frame.around(it.box)
	within := t.view().reaching(box)
	if !within.reaching(in.frame.around(it.extent)).has(origin) {
		return s.spend(t, 1)
	}
	one := copier{scene: s, target: t, item: it, inner: inner, figure: figure{box: box}}
	for _, at := range it.At {
		if err := one.repeat(in.frame, add(origin, in.frame.apply(at)), within, weight); err != nil {
			return err
		}
	}
	return nil
}

// spend counts visited copies against the limit.
func (s *scene) spend(t target, copies float64) error {
	s.work += copies
	if _, ok := t.(*vectors); ok && s.work > maxVectorWork {
		return errTooMany
	}
	return s.options.Store.Limits.CheckCopies(uint64(min(s.work, 1<<62)))
}

// writeLabels writes the texts that cover no earlier one.
func (s *scene) writeLabels(picture *canvas.Canvas) {
	var taken []image.Rectangle
labels:
	for _, l := range s.labels {
		size := canvas.TextSize(l.text)
		corner := image.Pt(max(min(int(l.at.X)-size.X/2, picture.Size.X-size.X), 0), int(l.at.Y)-size.Y/2)
		room := image.Rectangle{Min: corner, Max: corner.Add(size)}
		for _, other := range taken {
			if other.Overlaps(room) {
				continue labels
			}
		}
		taken = append(taken, room)
		picture.Text(xy{X: float64(corner.X), Y: float64(corner.Y)}, l.text)
	}
}
