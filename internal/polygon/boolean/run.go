package boolean

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"math"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// runBuffer is how many bytes of a run are read or written at a time.
const runBuffer = 16 << 10

// What the first number of an item on disk says of its figure.
const (
	noFigure     = iota
	cleanFigure  // It follows.
	otherFigure  // It follows.
	sharedFigure // and up: it is in the workspace's table.
)

func appendPoint(b []byte, p geom.Point) []byte {
	return binary.AppendVarint(binary.AppendVarint(b, p.X), p.Y)
}

func appendRings(b []byte, rings [][]geom.Point, origin geom.Point) []byte {
	b = binary.AppendVarint(b, int64(len(rings)))
	for _, ring := range rings {
		b = binary.AppendVarint(b, int64(len(ring)))
		last := origin
		for _, p := range ring {
			b = appendPoint(b, p.Sub(last))
			last = p
		}
	}
	return b
}

// appendItem appends an item that follows one at the given height.
func (w *Workspace) appendItem(b []byte, it *item, height int64) []byte {
	kind := w.figureKind(it.figure)
	b = binary.AppendVarint(b, kind)
	b = appendPoint(b, it.box.Min.Sub(geom.Pt(0, height)))
	b = appendPoint(b, it.box.Size())
	if kind == noFigure || kind >= sharedFigure {
		return b
	}
	f := it.figure
	b = appendRings(b, f.rings, f.box.Min)
	b = binary.AppendVarint(b, int64(len(f.boxes)))
	for _, box := range f.boxes {
		b = appendPoint(b, box.Min.Sub(f.box.Min))
		b = appendPoint(b, box.Size())
	}
	return b
}

// figureKind puts a repeated figure in the table, while there is room.
func (w *Workspace) figureKind(f *figure) int64 {
	if f == nil {
		return noFigure
	}
	if f.repeated {
		if kind, known := w.figureKinds[f]; known {
			return kind
		}
		if w.figureBytes < w.budget/4 {
			w.figureKinds[f] = sharedFigure + int64(len(w.figures))
			w.figures = append(w.figures, f)
			w.figureBytes += f.bytes()
			return w.figureKinds[f]
		}
	}
	if f.clean {
		return cleanFigure
	}
	return otherFigure
}

// A decoder reads numbers, and keeps the first error.
type decoder struct {
	in  io.ByteReader
	err error
}

func (d *decoder) number() int64 {
	n, err := binary.ReadVarint(d.in)
	if err != nil {
		d.err = cmp.Or(d.err, err)
	}
	return n
}

func (d *decoder) point() geom.Point { return geom.Pt(d.number(), d.number()) }

func (d *decoder) box(origin geom.Point) geom.Box {
	at := origin.Add(d.point())
	return geom.Box{Min: at, Max: at.Add(d.point())}
}

func (d *decoder) rings() (rings [][]geom.Point) {
	for range d.number() {
		ring := make([]geom.Point, d.number())
		var last geom.Point
		for i := range ring {
			last = last.Add(d.point())
			ring[i] = last
		}
		rings = append(rings, ring)
	}
	return rings
}

func (d *decoder) polygon() (Polygon, error) {
	rings := d.rings()
	if d.err != nil {
		return Polygon{}, d.err
	}
	p := Polygon{Outer: rings[0]}
	if len(rings) > 1 {
		p.Holes = rings[1:]
	}
	return p, nil
}

// A run reads sorted items, from a pile's memory or else from disk. Its head
// lies at the height math.MaxInt64 once it is used up.
type run struct {
	head    item
	operand uint8
	rank    int // among the runs of its cursor

	pile  *pile
	order []int32

	space *Workspace
	decoder
}

func (w *Workspace) openRun(bytes byteRange, operand uint8) *run {
	section := io.NewSectionReader(w.disk, bytes.from, bytes.to-bytes.from)
	in := bufio.NewReaderSize(section, int(min(section.Size(), runBuffer)))
	return &run{space: w, operand: operand, decoder: decoder{in: in}}
}

// before reports whether the head of r comes before that of another run.
func (r *run) before(other *run) bool {
	y, otherY := r.head.box.Min.Y, other.head.box.Min.Y
	return y < otherY || y == otherY && r.rank < other.rank
}

func (r *run) advance() error {
	switch {
	case r.pile == nil:
		r.decode()
	case len(r.order) == 0:
		r.head.box.Min.Y = math.MaxInt64
	default:
		r.head = *r.pile.at(r.order[0])
		r.order = r.order[1:]
	}
	r.head.operand = r.operand
	return r.err
}

func (r *run) decode() {
	kind := r.number()
	if errors.Is(r.err, io.EOF) {
		r.head.box.Min.Y = math.MaxInt64
		r.err = nil
		return
	}
	r.head = item{box: r.box(geom.Pt(0, r.head.box.Min.Y))}
	switch {
	case kind == noFigure:
	case kind >= sharedFigure:
		r.head.figure = r.space.figures[kind-sharedFigure]
	default:
		rings := r.rings()
		var boxes []geom.Box
		for range r.number() {
			boxes = append(boxes, r.box(geom.Point{}))
		}
		r.head.figure = newItem(rings, boxes, kind == cleanFigure).figure
	}
}
