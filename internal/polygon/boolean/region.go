package boolean

import (
	"context"
	"math"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/parallel"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Options adjust a Workspace or Layers. The zero value works.
type Options struct {
	// Memory is the --memory of the whole process, or 0. It decides what spills
	// to disk, and never the result. The engine keeps about half of it. What cannot
	// be cut into tiles may take all of it, and beyond that is a *layout.LimitError.
	Memory int64
	// Sharing halves what the engine keeps, for a caller that needs much itself.
	Sharing bool
	Limits  layout.Limits
	// Context, if it is not nil, ends the work within a tile's time.
	Context context.Context
}

// budget returns the bytes by which spilling and the number of tiles go.
func (o *Options) budget() int64 {
	if o.Sharing {
		return memory.Budget(o.Memory) / 2
	}
	return memory.Budget(o.Memory)
}

// A Workspace holds regions, in memory up to a budget and on disk beyond it. One
// goroutine uses it and them.
type Workspace struct {
	options  Options
	rounding Rounding
	// tile and whole are tileWeight and WholeVertices, but in tests.
	tile, whole int

	piles        []*pile
	held, budget int64 // bytes, in the piles that are not being read
	disk         *spool.File

	// figures are those that items on disk refer to by number.
	figures     []*figure
	figureKinds map[*figure]int64
	figureBytes int64
}

// NewWorkspace returns a Workspace without regions. Close it after use.
func NewWorkspace(options Options) *Workspace {
	if options.Context == nil {
		options.Context = context.Background()
	}
	return &Workspace{
		options: options, tile: tileWeight, whole: WholeVertices,
		budget: options.budget() / 10, disk: spool.New(0), figureKinds: map[*figure]int64{},
	}
}

// Close frees all regions.
func (w *Workspace) Close() error {
	w.piles = nil
	w.figures = nil
	w.figureKinds = nil
	return w.disk.Close()
}

// Rounding counts the corners that have been rounded in all regions so far.
func (w *Workspace) Rounding() Rounding { return w.rounding }

func (w *Workspace) spill() error {
	for _, p := range w.piles {
		if p.readers == 0 && p.held > 0 {
			if err := p.spill(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *Workspace) capacity() capacity { return capacity(w.options.Memory) }

// ahead returns how many tiles may be under way at once.
func (w *Workspace) ahead() int {
	fit := w.options.budget() / tileBytes
	return int(max(min(fit, 2*int64(parallel.Workers())), 1))
}

// A Region is an area: what some shapes cover, or what an operation makes of two
// other regions. An operation is carried out when its result is needed.
type Region struct {
	space    *Workspace
	op       Op
	operands [2][]*pile // Or has the first alone.
}

// NewRegion returns an empty region. Add all its shapes before any other use.
func (w *Workspace) NewRegion() *Region {
	return &Region{space: w, operands: [2][]*pile{{w.newPile()}}}
}

func (r *Region) own() *pile { return r.operands[0][0] }

// AddBox adds a box.
func (r *Region) AddBox(box geom.Box) error {
	if box.Min.X >= box.Max.X || box.Min.Y >= box.Max.Y {
		return nil
	}
	return r.own().push(item{box: box})
}

// AddPolygon adds a polygon, and keeps its rings.
func (r *Region) AddPolygon(p Polygon) error {
	w := borrowWorker()
	defer w.release()
	return r.own().pushAll(w.appendPolygon(nil, p))
}

// Add adds all copies of an element, as package outline draws it. It ignores
// kinds that have no area. The caller checks the number of copies.
func (r *Region) Add(e *layout.Element) error { return r.unfold(e, 1, geom.Point{}) }

// unfold adds an element, magnified. Unless cell is zero, it cuts up shapes that
// are large beside that size.
func (r *Region) unfold(e *layout.Element, scale int64, cell geom.Point) error {
	if err := CheckOutline(r.space.options.Memory, len(e.Points), e.At[0]); err != nil {
		return err
	}
	items := []item{{box: geom.Box{Max: e.Size.Mul(scale)}}}
	if e.Kind != layout.Rect {
		items = r.itemsOf(e, scale, cell)
	} else if e.Size.X == 0 || e.Size.Y == 0 {
		return nil
	}
	p := r.own()
	for _, it := range items {
		if it.figure != nil {
			it.figure.repeated = e.Count() > 1
		}
		for at := range e.Copies() {
			if err := p.push(it.moved(at.Mul(scale))); err != nil {
				return err
			}
		}
	}
	return nil
}

// itemsOf returns the items of an element's shape, at the origin.
func (r *Region) itemsOf(e *layout.Element, scale int64, cell geom.Point) []item {
	points, _ := outline.Of(&e.Shape)
	for i, p := range points {
		points[i] = p.Mul(scale)
	}
	w := borrowWorker()
	defer w.release()
	items, rounding := w.appendOutline(nil, points)
	r.space.rounding.Add(Rounding{intmath.Mul(rounding.Count, e.Count()), rounding.First.Add(e.At[0].Mul(scale))})
	if cell == (geom.Point{}) {
		return items
	}
	var pieces []item
	for _, it := range items {
		pieces = w.appendLoosened(pieces, it, cell)
	}
	return pieces
}

// Settle carries out the region's operation, so that several uses share it.
func (r *Region) Settle() error {
	if r.op == Or {
		return nil
	}
	settled := r.space.NewRegion()
	t := tiler{task: task{op: r.op, loose: true}, space: r.space, pile: settled.own()}
	if err := t.run(r.operands); err != nil {
		return err
	}
	*r = *settled
	return nil
}

// Combine returns the result of an operation on r and another region of its workspace.
func (r *Region) Combine(op Op, other *Region) (*Region, error) {
	if op == Or {
		return r.Union(other)
	}
	if err := r.Settle(); err != nil {
		return nil, err
	}
	if err := other.Settle(); err != nil {
		return nil, err
	}
	return &Region{space: r.space, op: op, operands: [2][]*pile{r.operands[0], other.operands[0]}}, nil
}

// Union returns the area that r or other regions of its workspace cover.
func (r *Region) Union(others ...*Region) (*Region, error) {
	var piles []*pile
	taken := map[*pile]bool{}
	for _, part := range append([]*Region{r}, others...) {
		if err := part.Settle(); err != nil {
			return nil, err
		}
		for _, p := range part.operands[0] {
			if !taken[p] {
				taken[p] = true
				piles = append(piles, p)
			}
		}
	}
	return &Region{space: r.space, operands: [2][]*pile{piles}}, nil
}

// Clip returns the part of r within a box.
func (r *Region) Clip(box geom.Box) (*Region, error) {
	window := r.space.NewRegion()
	if err := window.AddBox(box); err != nil {
		return nil, err
	}
	if err := r.Settle(); err != nil {
		return nil, err
	}
	clipped, slanted := r.space.NewRegion(), r.space.NewRegion()
	var boxes []item
	err := eachItem(r.operands, func(it *item) error {
		switch shared := it.box.Intersect(box); {
		case shared == it.box:
			return clipped.own().push(*it)
		case shared.Empty() || it.figure == nil:
			return clipped.AddBox(shared)
		case it.slanted():
			return slanted.own().push(*it)
		}
		boxes = it.appendBoxes(boxes[:0])
		for _, part := range boxes {
			if err := clipped.AddBox(part.box.Intersect(box)); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	slanted, err = slanted.Combine(And, window)
	if err != nil {
		return nil, err
	}
	return clipped.Combine(Or, slanted)
}

// Bounds returns the smallest box around the region.
func (r *Region) Bounds() (geom.Box, error) {
	err := r.Settle()
	box := geom.EmptyBox()
	for _, p := range r.operands[0] {
		box = box.Union(p.extent)
	}
	return box, err
}

// Merge calls emit for each polygon of the region. The order follows from the
// shapes alone. Emit runs in the caller's goroutine, and may keep or change the
// polygon.
func (r *Region) Merge(emit func(Polygon) error) error {
	return r.Pieces(math.MaxInt, func(p Polygon, _ bool) error { return emit(p) })
}

// WholeVertices is a limit for Pieces that the least --memory has room for.
const WholeVertices = 256 << 10

// Pieces is like Merge in bounded memory. A polygon of more than about limit
// vertices may come as abutting pieces, which are exact and for which whole is
// false. No cut crosses an edge at an angle other than a multiple of 45 degrees.
func (r *Region) Pieces(limit int, emit func(p Polygon, whole bool) error) error {
	return r.pieces(limit, 0, emit)
}

func (r *Region) pieces(limit int, clearance int64, emit func(Polygon, bool) error) error {
	t := tiler{task: task{op: r.op, clearance: clearance}, space: r.space}
	t.stitcher = &stitcher{space: r.space, limit: limit, emit: emit}
	return t.run(r.operands)
}

// A piece is what Pieces emits.
type piece struct {
	Polygon
	whole bool
}

// mapPieces runs work on batches of a region's pieces, on all cores, and hands
// the results to take in order.
func mapPieces[Result any](r *Region, clearance int64, work func(*worker, []piece) Result, take func(Result) error) error {
	jobs := parallel.NewOrdered(r.space.options.Context, r.space.ahead(), take)
	defer jobs.Stop()
	var batch []piece
	weight := 0
	start := func() error {
		pieces := batch
		batch, weight = nil, 0
		return jobs.Go(func() Result {
			w := borrowWorker()
			defer w.release()
			return work(w, pieces)
		})
	}
	err := r.pieces(r.space.whole, clearance, func(p Polygon, whole bool) error {
		batch = append(batch, piece{p, whole})
		weight += p.Vertices()
		if weight < r.space.tile/2 {
			return nil
		}
		return start()
	})
	if err != nil {
		return err
	}
	if err := start(); err != nil {
		return err
	}
	return jobs.Wait()
}
