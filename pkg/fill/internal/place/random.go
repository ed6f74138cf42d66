package place

import (
	"math/rand/v2"

	"github.com/oasispipe/oasispipe/pkg/fill/internal/amounts"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/sites"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Random gives each bin its Least at sites drawn with equal chances, stated by
// the pseudo-random operator.
func Random(free *sites.Grid, bins *amounts.Bins, seed uint64) Fill {
	members := make([][]geom.Point, len(bins.List))
	seen := make([]int64, len(bins.List))
	seeds := rand.NewPCG(seed, uint64(free.Size.X))
	var f Fill
	for i, j := range free.All() {
		k := bins.Number(i, j)
		bin := &bins.List[k]
		if bin.Least == 0 {
			continue
		}
		members[k] = append(members[k], free.Point(i, j))
		seen[k]++
		if seen[k] == bin.Free {
			sample := over(free.Pattern, members[k])
			sample.Count = bin.Least
			sample.Seed = seeds.Uint64()
			f.Samples = append(f.Samples, sample)
			members[k] = nil
		}
	}
	return f
}

// over returns a sample whose free sites are the points, which are in scan order.
func over(p sites.Pattern, points []geom.Point) *layout.Sample {
	up := p.Up(1)
	first := points[0]
	indices := make([]geom.Point, len(points))
	for k, point := range points {
		j := (point.Y - first.Y) / p.Pitch.Y
		indices[k] = geom.Pt((point.X-first.X-j*up.X)/p.Pitch.X, j)
	}
	box := geom.Bounds(indices)
	s := &layout.Sample{
		Origin: first.Add(geom.Pt(box.Min.X*p.Pitch.X, 0)),
		// A repetition has two offsets at least.
		Sites: layout.Repetition{N: max(box.Size().X+1, 2), M: box.Size().Y + 1, A: geom.Pt(p.Pitch.X, 0), B: up},
	}
	s.Free = make([]byte, (s.Sites.Count()+7)/8)
	for _, index := range indices {
		k := index.Y*s.Sites.N + index.X - box.Min.X
		s.Free[k/8] |= 1 << (k % 8)
	}
	return s
}
