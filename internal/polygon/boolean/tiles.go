package boolean

import (
	"cmp"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/parallel"
)

const (
	// tileWeight is about the most vertices that a tile holds, unless more cross
	// one height. It is fixed, so that the result does not depend on the machine.
	tileWeight = 64 << 10
	// tileBytes is about the most that a tile takes while it is merged.
	tileBytes = 1 << 10 * tileWeight
)

// A tiler cuts the work into tiles, merges those on all cores, and hands on the
// results in order. A tile is a batch of whole clusters, or the lower part of
// clusters that have grown too large.
type tiler struct {
	task
	space *Workspace
	// Items go to the pile if the task is loose, and polygons to the stitcher if not.
	pile     *pile
	stitcher *stitcher

	tiles *parallel.Ordered[*tile]
	cuts  []openCut // with clusters above them that are yet to be merged
}

// An openCut is a horizontal seam, whose lines are more than one if it is notched.
type openCut struct {
	height int64
	lines  []seam
}

// A tile is the result of one job, with the seams that it is the first and the
// last to touch.
type tile struct {
	*result
	room          int
	opens, closes []seam
}

func (t *tiler) run(operands [2][]*pile) error {
	t.tiles = parallel.NewOrdered(t.space.options.Context, t.space.ahead(), t.take)
	defer t.tiles.Stop()
	columns, err := t.space.cutColumns(operands, t.clearance)
	if err != nil {
		return err
	}
	for _, c := range columns {
		if err := t.runColumn(c); err != nil {
			return err
		}
		if len(columns) > 1 {
			c.forget()
		}
	}
	return t.tiles.Wait()
}

func (t *tiler) runColumn(col column) error {
	items, err := openCursor(col.operands)
	if err != nil {
		return err
	}
	defer items.close()
	var clusters clusterer
	var batch []item
	opens, mostOpen := col.right, t.space.tile
	for done := false; !done; opens = nil {
		batch, err = items.pop(batch, max(t.space.tile/2, 2*boxWeight*len(clusters.front)))
		if err != nil {
			return err
		}
		next := items.height()
		done = next == math.MaxInt64
		ready := clusters.take(batch, next)
		batch = batch[:0]
		if clusters.weight() > mostOpen {
			before := len(t.cuts)
			ready, batch = t.cut(ready, batch, clusters.open, next)
			for _, c := range t.cuts[before:] {
				opens = slices.Concat(opens, c.lines)
			}
			if len(batch) > 0 {
				if err := t.space.capacity().check(slantedBytes(batch), batch[0].box.Min); err != nil {
					return err
				}
			}
			clusters.clear()
			mostOpen = t.space.tile + 3*weigh(batch)
		}
		closes := t.passedSeams(next, batch, clusters.open)
		if done {
			closes = append(closes, col.left...)
		}
		if err := t.start(&tile{opens: opens, closes: closes}, ready); err != nil {
			return err
		}
	}
	return nil
}

// cut appends the lower parts of large open clusters to ready. It appends all
// else to carried, to be clustered again.
func (t *tiler) cut(ready [][]item, carried []item, open [][]item, next int64) ([][]item, []item) {
	w := borrowWorker()
	defer w.release()
	for _, cluster := range open {
		if weigh(cluster) <= t.space.tile/256 { // Stitching would cost more than it frees.
			carried = append(carried, cluster...)
			continue
		}
		lower, upper, made := t.cutCluster(w, cluster, next)
		if len(lower) > 0 {
			ready = append(ready, lower)
			if !slices.ContainsFunc(t.cuts, func(c openCut) bool { return slices.Equal(c.lines, made.lines) }) {
				t.cuts = append(t.cuts, made)
			}
		}
		// Columns keep this small, unless the shapes lie on top of each other.
		if weigh(upper) > t.space.tile*3/2 {
			upper = w.compact(upper)
		}
		carried = append(carried, upper...)
	}
	sortByHeight(carried)
	return ready, carried
}

// cutCluster cuts along a straight line, unless that leaves most of the cluster above.
func (t *tiler) cutCluster(w *worker, cluster []item, next int64) (lower, upper []item, made openCut) {
	straight := seam{at: freeHeight(cluster, next, t.clearance)}
	lower, upper = w.split(cluster, straight)
	made = openCut{straight.at, []seam{straight}}
	if straight.at == next-t.clearance || weigh(upper) < max(weigh(lower), t.space.tile/4) {
		return lower, upper, made
	}
	notched, found := newNotchedSeam(cluster, next, t.clearance)
	if !found {
		return lower, upper, made
	}
	below, above, exact := w.splitAround(cluster, &notched)
	if !exact || weigh(above) >= weigh(upper) {
		return lower, upper, made
	}
	return below, above, openCut{notched.height, notched.lines()}
}

// passedSeams returns and forgets the seams that no item is left to touch.
func (t *tiler) passedSeams(next int64, carried []item, open [][]item) (passed []seam) {
	if len(t.cuts) == 0 {
		return nil
	}
	slices.SortStableFunc(t.cuts, func(a, b openCut) int { return cmp.Compare(a.height, b.height) })
	stoodOn := make([]bool, len(t.cuts))
	lowest := next
	mark := func(y int64) {
		lowest = min(lowest, y)
		i, _ := slices.BinarySearchFunc(t.cuts, y, func(c openCut, y int64) int { return cmp.Compare(c.height, y) })
		for ; i < len(t.cuts) && t.cuts[i].height == y; i++ {
			stoodOn[i] = true
		}
	}
	mark(next)
	for _, items := range append([][]item{carried}, open...) {
		for i := range items {
			mark(items[i].box.Min.Y)
		}
	}
	kept := t.cuts[:0]
	for i, c := range t.cuts {
		if stoodOn[i] || len(c.lines) > 1 && lowest <= c.height {
			kept = append(kept, c)
		} else {
			passed = append(passed, c.lines...)
		}
	}
	t.cuts = kept
	return passed
}

func (t *tiler) start(job *tile, clusters [][]item) error {
	return t.tiles.Go(func() *tile {
		for _, cluster := range clusters {
			job.room += 2 * weigh(cluster)
		}
		job.room = max(job.room, t.space.tile)
		job.result = t.merge(clusters, job.room)
		return job
	})
}

func (t *tiler) merge(clusters [][]item, room int) *result {
	w := borrowWorker()
	defer w.release()
	w.capacity = t.space.capacity()
	return w.run(t.task, clusters, room)
}

// take hands on a tile. One whose result is far larger than its shapes, as a
// mesh is, comes in parts.
func (t *tiler) take(job *tile) error {
	opens := job.opens
	var below []seam
	for part := job.result; ; part = t.merge(part.rest, job.room) {
		var above []seam
		if part.cut != noCut {
			above = []seam{{at: part.cut}}
		}
		closes := below
		if part.rest == nil {
			closes = slices.Concat(closes, job.closes)
		}
		if err := t.handOn(part, slices.Concat(opens, above), closes); err != nil || part.rest == nil {
			return err
		}
		opens, below = nil, above
	}
}

func (t *tiler) handOn(part *result, opens, closes []seam) error {
	if err := cmp.Or(part.err, t.space.options.Context.Err()); err != nil {
		return err
	}
	t.space.rounding.Add(part.rounding)
	if t.loose {
		return t.pile.pushAll(part.items)
	}
	return t.stitcher.take(part.polygons, opens, closes)
}
