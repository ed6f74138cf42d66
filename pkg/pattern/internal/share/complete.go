package share

import (
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A view is the boxes around a family's spot in which its neighbours are sought.
type view struct {
	boxes [3]geom.Box
	count int
	// limit bounds the items that are looked at in a box.
	limit int
}

// viewOf returns a view with about near items beyond a family's shapes. It is one
// box if that holds no more than most. Otherwise it has the family's spot and
// its two ends, where a wire has its vias.
func (f *finder) viewOf(a *family, near, most int) view {
	var shares [3]int64
	for i := range shares {
		shares[i] = f.grid.share(pointOf(a.spots[(2*i+1)*len(a.spots)/6]))
	}
	slices.Sort(shares[:])
	radius := min(int64(math.Sqrt(float64(shares[1])*float64(near))/2), maxSpot)
	around := geom.Box{Min: geom.Pt(-radius, -radius), Max: geom.Pt(radius, radius)}
	whole := a.box.Sweep(around)
	if whole.Size().X*(whole.Size().Y/4)/shares[1] <= int64(most/4) {
		return view{boxes: [3]geom.Box{whole}, count: 1, limit: 8 * most}
	}
	size := a.box.Size()
	inset := min(size.X, size.Y) / 2
	v := view{count: 2, limit: 16 * near}
	v.boxes[0] = around.Add(a.box.Min.Add(geom.Pt(inset, inset)))
	v.boxes[1] = around.Add(a.box.Max.Sub(geom.Pt(inset, inset)))
	if inset > radius {
		v.boxes[2] = around
		v.count++
	}
	return v
}

// look returns the items in the view from a spot. One may come up twice.
func (f *finder) look(v *view, from spot) []int32 {
	f.found = f.found[:0]
	for _, box := range v.boxes[:v.count] {
		var visited int
		f.found, visited = f.grid.within(f.found, box.Add(pointOf(from)), v.limit)
		f.work += visited / 4
	}
	return f.found
}

// complete lets a family take in the neighbours that all its copies have, for
// as long as that brings more into view.
func (f *finder) complete(a *family) {
	const (
		near = 48
		most = 2048
	)
	if a.live < 2 {
		return
	}
	f.refresh(a)
	sample := a.spots[len(a.spots)/2]
	for f.work <= f.budget {
		box := a.box
		v := f.viewOf(a, max(near, min(len(a.members)*2, 8*near)), most)
		for _, number := range f.look(&v, sample) {
			it := f.grid.items[number]
			if it.family != taken && it.family != a.number {
				f.takeEverywhere(a, f.families[it.family], it.spot()-sample)
			}
		}
		if a.box == box {
			return
		}
	}
}

// takeEverywhere makes b part of a if each copy of a has one at the offset, and
// if that saves bits.
func (f *finder) takeEverywhere(a, b *family, offset spot) {
	if b.live < a.live {
		return
	}
	f.work++
	if f.grid.find(a.spots[len(a.spots)-1]+offset, b.number) == none {
		return
	}
	f.claims = f.claims[:0]
	for _, s := range a.spots {
		f.work++
		item := f.grid.find(s+offset, b.number)
		if item == none {
			return
		}
		f.claims = append(f.claims, item)
	}
	// A part of a list is worth taking only at more than a bit for each copy.
	if b.live > a.live && f.saving(b, a.live) <= a.live {
		return
	}
	for _, item := range f.claims {
		f.grid.take(item)
	}
	b.live -= a.live
	a.adopt(b, offset)
}
