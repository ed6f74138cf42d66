package token

import (
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/token/internal/predict"
)

const (
	// maxLandmarks bounds what is remembered of a cell; then all is forgotten.
	maxLandmarks = 1 << 20
	// lineWeight is what a row or column counts towards that, beside its anchors.
	lineWeight = 8
	// lookAhead is how many anchors of a row are searched for the next copy.
	lookAhead   = 48
	leastLiking = 40
)

// landmarks are the coordinates in the cell so far. Edges line up with edges,
// and wires end where others and vias do.
type landmarks struct {
	edgesX, edgesY     predict.Marks
	anchorsX, anchorsY predict.Marks
	rows               map[int64]row
	columns            map[int64]predict.Marks
	weight             int
}

// A row has the anchors of one y, each with a tag for the shapes that meet there.
type row struct {
	xs   predict.Marks
	tags []uint16
}

func (l *landmarks) addAnchor(p geom.Point, shape uint64) {
	if l.rows == nil {
		l.rows, l.columns = map[int64]row{}, map[int64]predict.Marks{}
	}
	r := l.rows[p.Y]
	tag := uint16(predict.Hash(shape, 0))
	i, added := r.xs.Add(p.X)
	if !added {
		if i >= 0 {
			r.tags[i] += tag
		}
		return
	}
	r.tags = slices.Insert(r.tags, i, tag)
	l.rows[p.Y] = r
	if len(r.xs) == 1 {
		l.anchorsY.Add(p.Y)
		l.weight += lineWeight
	}
	column := l.columns[p.X]
	column.Add(p.Y)
	l.columns[p.X] = column
	if len(column) == 1 {
		l.anchorsX.Add(p.X)
		l.weight += lineWeight
	}
	l.weight++
	if l.weight > maxLandmarks {
		*l = landmarks{}
	}
}

func (l *landmarks) addCorner(p geom.Point) {
	l.edgesX.Add(p.X)
	l.edgesY.Add(p.Y)
}

// from returns the next anchors of a row, from x on.
func (l *landmarks) from(y, x int64) row {
	r := l.rows[y]
	first := r.xs.Below(x)
	last := min(first+lookAhead, len(r.xs))
	return row{r.xs[first:last], r.tags[first:last]}
}

// A prospect is an anchor on which the next copy may land.
type prospect struct {
	x    int64
	odds uint64 // 0 if there is none
}

// liking returns in 256ths how often the shape has landed on such an anchor.
func (c *codec) liking(tag uint16) *uint8 { return &c.likings[tag^uint16(c.shape)] }

// prospects returns the first two anchors that the shape likes, or else x.
func (c *codec) prospects(r row, x int64) [2]prospect {
	found := [2]prospect{{x: x}, {x: x}}
	for i, n := 0, 0; i < len(r.xs) && n < len(found); i++ {
		if liking := *c.liking(r.tags[i]); liking >= leastLiking {
			found[n] = prospect{r.xs[i], 1 + uint64(liking/16)}
			n++
		}
	}
	return found
}

// landed learns from the anchors that a copy at x has passed or hit.
func (c *codec) landed(r row, x int64) {
	for i := 0; i < len(r.xs) && r.xs[i] <= x; i++ {
		if liking := c.liking(r.tags[i]); r.xs[i] == x {
			*liking += (255 - *liking) / 8
		} else {
			*liking -= uint8((int(*liking) + 7) / 8)
		}
	}
}
