package compare

import (
	"cmp"
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/compare/internal/fingerprint"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A class is a shape without its positions, with what each side has of it.
type class struct {
	shape  layout.Shape
	key    string // the shape's bytes
	hash   fingerprint.Value
	sums   [2]fingerprint.Value
	copies [2]int64
}

// classBytes is what a class or an entry takes, but for its key and points.
const classBytes = 400

func (k *class) bytes() int64 {
	return classBytes + 2*int64(len(k.key)) + 16*int64(len(k.shape.Points))
}

// compare orders classes by layer, and keeps those together that differ in their
// properties only.
func (k *class) compare(other *class) int {
	return cmp.Or(roughOrder(&k.shape, &other.shape), cmp.Compare(k.key, other.key))
}

func roughOrder(a, b *layout.Shape) int {
	return cmp.Or(a.Layer.Compare(b.Layer), cmp.Compare(a.Kind, b.Kind), a.Size.Compare(b.Size), cmp.Compare(a.Text, b.Text))
}

// fewClassBytes is room for the classes that the first differences are among.
const fewClassBytes = 8 << 20

// allClassBytes is room for as many classes as memory allows.
func (c *comparison) allClassBytes() int64 { return c.searchBytes / 2 }

// A suspicion tells by its hash whether a class may differ.
type suspicion func(fingerprint.Value) bool

// findSuspects sums the classes of a pair by bucket, which takes fixed memory.
func findSuspects(walkers [2]*walker, p pair) (suspicion, error) {
	buckets := [2]map[uint16]fingerprint.Value{{}, {}}
	err := both(func(i int) error {
		return walkers[i].spread(p[i], func(leaf *part, positions fingerprint.Value, _ int64) {
			hash := walkers[i].class(&leaf.Shape)
			buckets[i][hash.Bucket()] = buckets[i][hash.Bucket()].Plus(hash.Times(positions))
		})
	})
	return func(hash fingerprint.Value) bool { return buckets[0][hash.Bucket()] != buckets[1][hash.Bucket()] }, err
}

// differing drops the classes that are equal in a pair, or that excuseSplits has excused.
func (c *comparison) differing(p pair, classes []*class) []*class {
	return slices.DeleteFunc(classes, func(k *class) bool {
		excused := k.shape.Kind.HasArea() && len(c.excused[p]) > 0 && c.excused[p][groupOf(&k.shape)]
		return excused || k.sums[0] == k.sums[1]
	})
}

// eachBatch hands over the classes whose copies differ in a pair, in order and
// about room bytes at a time.
func (c *comparison) eachBatch(walkers [2]*walker, p pair, room int64, take func([]*class) error) error {
	suspect, err := findSuspects(walkers, p)
	if err != nil {
		return err
	}
	// Buckets are random, and the report must not be. So the classes are taken in
	// order, and the batches are cut anew once those that are equal have gone.
	var differing []*class
	var after *class
	for {
		batch := classBatch{suspect: suspect, after: after, room: room}
		if err := batch.fill(walkers, p); err != nil {
			return err
		}
		differing = append(differing, c.differing(p, batch.sorted())...)
		after = batch.last
		if after != nil && len(differing) < leastBatch {
			room = max(room, min(4*room, c.allClassBytes()))
			continue
		}
		if err := take(differing); err != nil || after == nil {
			return err
		}
		differing = nil
		room = max(room, c.allClassBytes())
	}
}

// leastBatch is how many classes the first batch has at least, if there are as many.
const leastBatch = 4096

// A classBatch is the first suspect classes after a given one.
type classBatch struct {
	suspect suspicion
	after   *class
	// last is nil if the batch has all the rest.
	last    *class
	room    int64
	used    int64
	classes map[fingerprint.Value]*class
}

func (b *classBatch) fill(walkers [2]*walker, p pair) error {
	b.classes = map[fingerprint.Value]*class{}
	for i, w := range walkers {
		err := w.spread(p[i], func(leaf *part, positions fingerprint.Value, copies int64) {
			k := b.find(&leaf.Shape, w.class(&leaf.Shape))
			if k == nil {
				return
			}
			k.sums[i] = k.sums[i].Plus(positions)
			k.copies[i] = intmath.Add(k.copies[i], copies)
			if b.used > b.room && len(b.classes) > 1 {
				b.dropLaterHalf()
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// find returns the class of a shape, or nil if it is not of this batch.
func (b *classBatch) find(shape *layout.Shape, hash fingerprint.Value) *class {
	if k := b.classes[hash]; k != nil || !b.suspect(hash) {
		return k
	}
	k := &class{shape: *shape, key: string(wire.AppendShape(nil, shape)), hash: hash}
	if b.after != nil && k.compare(b.after) <= 0 || b.last != nil && k.compare(b.last) > 0 {
		return nil
	}
	b.classes[hash] = k
	b.used += k.bytes()
	return k
}

func (b *classBatch) dropLaterHalf() {
	list := b.sorted()
	half := len(list) / 2
	for _, k := range list[half:] {
		delete(b.classes, k.hash)
		b.used -= k.bytes()
	}
	b.last = list[half-1]
}

func (b *classBatch) sorted() []*class {
	return slices.SortedFunc(maps.Values(b.classes), (*class).compare)
}
