package share

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// emit appends the elements of all families.
func (f *finder) emit(out []*layout.Element) []*layout.Element {
	for _, a := range f.families {
		if a.live > 0 {
			f.refresh(a)
		}
	}
	for _, a := range joinAlike(slices.Concat(f.families, f.settled)) {
		if len(a.members) == 1 || a.live == 1 {
			out = f.emitPlain(out, a)
		} else {
			out = f.emitShared(out, a)
		}
	}
	return out
}

// joinAlike returns the families that have spots, with one for all those of the
// same members. It sorts the members, and counts their offsets from the first.
func joinAlike(families []*family) (joined []*family) {
	owners := make(map[string]*family, len(families))
	var key []byte
	for _, a := range families {
		if a.live == 0 {
			continue
		}
		if len(a.members) > 1 {
			a.normalize()
		}
		key = key[:0]
		for _, m := range a.members {
			key = binary.LittleEndian.AppendUint32(key, uint32(m.shape))
			key = binary.LittleEndian.AppendUint64(key, m.offset)
		}
		owner := owners[string(key)]
		if owner == nil {
			owners[string(key)] = a
			joined = append(joined, a)
			continue
		}
		owner.spots = merge(owner.spots, a.spots)
		owner.live = len(owner.spots)
	}
	return joined
}

func (a *family) normalize() {
	a.members = slices.Clone(a.members) // A sibling may have them too.
	slices.SortFunc(a.members, func(m, n member) int {
		return cmp.Or(cmp.Compare(m.shape, n.shape), cmp.Compare(int64(m.offset), int64(n.offset)))
	})
	shift := a.members[0].offset
	for i := range a.members {
		a.members[i].offset -= shift
	}
	for i := range a.spots {
		a.spots[i] += shift
	}
}

func merge(a, b []spot) []spot {
	both := make([]spot, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		if b[0] < a[0] {
			a, b = b, a
		}
		both = append(both, a[0])
		a = a[1:]
	}
	both = append(both, a...)
	return append(both, b...)
}

// position returns that of a member of the family at a spot.
func (f *finder) position(m member, s spot) geom.Point {
	return pointOf(s + m.offset).Add(f.origin).Sub(f.shapes[m.shape].centre)
}

func (f *finder) emitPlain(out []*layout.Element, a *family) []*layout.Element {
	for _, m := range a.members {
		at := make([]geom.Point, len(a.spots))
		for i, s := range a.spots {
			at[i] = f.position(m, s)
		}
		out = append(out, &layout.Element{Shape: *f.shapes[m.shape].shape, At: at})
	}
	return out
}

func (f *finder) emitShared(out []*layout.Element, a *family) []*layout.Element {
	list := &layout.Repetition{Offsets: make([]geom.Point, len(a.spots))}
	for i, s := range a.spots {
		list.Offsets[i] = pointOf(s - a.spots[0])
	}
	at := make([]geom.Point, len(a.members))
	from := 0
	for i, m := range a.members {
		at[i] = f.position(m, a.spots[0])
		if i+1 == len(a.members) || a.members[i+1].shape != m.shape {
			out = append(out, &layout.Element{Shape: *f.shapes[m.shape].shape, At: at[from : i+1 : i+1], Rep: list})
			from = i + 1
		}
	}
	return out
}
