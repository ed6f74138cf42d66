package group

import (
	"maps"
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A member is a copy as a group holds it.
type member struct {
	number int32
	at     geom.Point
}

// A cellKind is the tiles that hold one cell, and the members that they all have.
type cellKind struct {
	tiles  []*tile
	common map[member]int
}

// origin returns the corner of a tile that a flip brings to the lower left.
func (t *tile) origin(flip int) geom.Point {
	o := flips[flip]
	return o.Apply(o.ApplyBox(t.box).Min)
}

func (f *finder) member(c copyOf, origin geom.Point, flip int) member {
	v := f.variants[c.class][flip]
	return member{v.number, flips[flip].Apply(f.elements[c.class].At[c.index].Sub(origin)).Add(v.shift)}
}

// inside reports whether a copy's centre is so far into a tile that it is no neighbour's.
func (f *finder) inside(c copyOf, t *tile) bool {
	b := f.spines[c.class].Add(f.elements[c.class].At[c.index])
	centre := b.Min.Add(b.Max)
	return 2*t.box.Min.X < centre.X && centre.X < 2*t.box.Max.X && 2*(t.box.Min.Y+f.margin) < centre.Y && centre.Y < 2*(t.box.Max.Y-f.margin)
}

// signatures sum up, for each flip, what only a cell can have put in a tile:
// polygons, texts, and wells that span it. Routing has none of those.
func (f *finder) signatures(t *tile) (sums [len(flips)]int64) {
	for _, c := range t.copies {
		e := f.elements[c.class]
		overhang := t.box.Min.X - e.At[c.index].X
		spans := e.Kind == layout.Rect && overhang >= 0 && e.Size.X == t.box.Size().X+2*overhang && e.Size.Y > 2*f.margin
		if e.Kind != layout.Polygon && e.Kind != layout.Text && !spans || !f.inside(c, t) {
			continue
		}
		for flip := range flips {
			m := f.member(c, t.origin(flip), flip)
			h := coder.Hash(int64(m.number), m.at.X, m.at.Y)
			sums[flip] += coder.Hash(h, h>>32)
		}
	}
	return sums
}

// sortTiles returns the tiles by signature, the commonest first.
func (f *finder) sortTiles() []cellKind {
	numbers := map[[2]int64]int{}
	var kinds []cellKind
	for i := range f.tiles {
		t := &f.tiles[i]
		signatures := f.signatures(t)
		key := [2]int64{slices.Min(signatures[:]), t.box.Size().X}
		for flip, signature := range signatures {
			t.ties |= uint8(coder.Int(signature == key[0])) << flip
		}
		if _, known := numbers[key]; !known {
			numbers[key] = len(kinds)
			kinds = append(kinds, cellKind{})
		}
		k := &kinds[numbers[key]]
		k.tiles = append(k.tiles, t)
	}
	slices.SortStableFunc(kinds, func(a, b cellKind) int { return len(b.tiles) - len(a.tiles) })
	return kinds
}

// free yields the members of a tile that are not taken. Of stacked copies it
// yields one, since on the tile's edge the other is the neighbour's.
func (f *finder) free(t *tile) func(func(member, copyOf) bool) {
	return func(yield func(member, copyOf) bool) {
		origin := t.origin(t.flip)
		last := member{number: -1}
		for _, c := range t.copies {
			m := f.member(c, origin, t.flip)
			if f.taken[c.class][c.index] || m == last {
				continue
			}
			last = m
			if !yield(m, c) {
				return
			}
		}
	}
}

// findCommon finds what nearly all tiles of a kind have. Where the signature
// leaves a tile's flip open, it takes the one that agrees best with the tiles before.
func (f *finder) findCommon(k *cellKind) {
	k.common = map[member]int{}
	for i, t := range k.tiles {
		best := bits.TrailingZeros8(t.ties)
		most := 0
		for t.flip = best; t.flip < len(flips) && bits.OnesCount8(t.ties) > 1; t.flip++ {
			agreement := 0
			for m := range f.free(t) {
				agreement += k.common[m]
			}
			if t.ties>>t.flip&1 == 1 && agreement > most {
				best, most = t.flip, agreement
			}
		}
		t.flip = best
		for m := range f.free(t) {
			if _, known := k.common[m]; known || i < 4 {
				k.common[m]++
			}
		}
		if i&(i+1) == 0 {
			maps.DeleteFunc(k.common, func(_ member, count int) bool { return 4*count <= i })
		}
	}
	maps.DeleteFunc(k.common, func(_ member, count int) bool { return count < len(k.tiles)-len(k.tiles)/256 })
}

// A tally counts copies, and those of them that no cell explains.
type tally struct{ all, loose int }

func (t tally) isRouting() bool { return 8*t.loose > t.all }

// dropRouting gives back to the nets what the tiles have in common only because
// the router did the same in each, as it does with the vias on pins.
func (f *finder) dropRouting(kinds []cellKind) {
	const samples, few = 64, 8
	byShape := make([]tally, len(f.shapes))
	byLayer := map[layout.Layer]tally{}
	for _, k := range kinds {
		for _, t := range k.tiles[:min(len(k.tiles), samples)] {
			for m, c := range f.free(t) {
				if len(k.tiles) < few || !f.inside(c, t) {
					continue
				}
				loose := coder.Int(k.common[m] == 0)
				layer := f.shapes[m.number].Layer
				byShape[m.number] = tally{byShape[m.number].all + 1, byShape[m.number].loose + loose}
				byLayer[layer] = tally{byLayer[layer].all + 1, byLayer[layer].loose + loose}
			}
		}
	}
	for _, k := range kinds {
		var own, suspects []member
		for m := range k.common {
			s := &f.shapes[m.number]
			switch wiring := s.Kind == layout.Rect || s.Kind == layout.Path; {
			case s.Kind == layout.Placement:
				delete(k.common, m)
			case !byLayer[s.Layer].isRouting():
			case wiring && (byShape[m.number].isRouting() || len(k.tiles) < few && byShape[m.number].all == 0 && !f.isOnRail(m)):
				suspects = append(suspects, m)
			case s.Kind.HasArea():
				own = append(own, m)
			}
		}
		for _, m := range suspects {
			if !f.joinsOwnMetal(m, own) {
				delete(k.common, m)
			}
		}
	}
}

func (f *finder) isOnRail(m member) bool {
	b := spine(&f.shapes[m.number]).Add(m.at)
	return (b.Min.Y+b.Max.Y)%(2*f.tiles[0].box.Size().Y) == 0
}

// joinsOwnMetal reports whether a member lies on two layers of its cell, as the cell's own cuts do.
func (f *finder) joinsOwnMetal(m member, own []member) bool {
	b := spine(&f.shapes[m.number]).Add(m.at)
	layers := map[layout.Layer]bool{}
	for _, other := range own {
		s := &f.shapes[other.number]
		if s.Layer != f.shapes[m.number].Layer && s.Bounds().Add(other.at).Intersect(b) == b {
			layers[s.Layer] = true
		}
	}
	return len(layers) >= 2
}

// claims returns the copies of a tile that are among the members.
func (f *finder) claims(claims []copyOf, t *tile, members map[member]int) []copyOf {
	for m, c := range f.free(t) {
		if members[m] > 0 {
			claims = append(claims, c)
		}
	}
	return claims
}

// addGroup makes a group of what a kind's tiles have in common, and no neighbour has taken.
func (f *finder) addGroup(k cellKind) {
	const samples = 8
	available := map[member]int{}
	for _, t := range k.tiles[:min(len(k.tiles), samples)] {
		for m := range f.free(t) {
			available[m]++
		}
	}
	maps.DeleteFunc(k.common, func(m member, _ int) bool { return available[m] < min(len(k.tiles), samples-1) })
	if len(k.common) == 0 {
		return
	}
	placement := layout.Shape{Kind: layout.Placement, Cell: Name(len(f.Groups))}
	var claims []copyOf
	for _, t := range k.tiles {
		claims = f.claims(claims[:0], t, k.common)
		if len(claims) != len(k.common) {
			continue
		}
		for _, c := range claims {
			f.taken[c.class][c.index] = true
		}
		placement.Transform.Orient = flips[t.flip]
		f.top.Add(&placement, nil, t.origin(t.flip))
	}
	var members content.Builder
	for m := range k.common {
		members.Add(&f.shapes[m.number], nil, m.at)
	}
	f.Groups = append(f.Groups, members.Elements())
}
