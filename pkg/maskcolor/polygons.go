package maskcolor

import (
	"bufio"
	"encoding/binary"
	"io"

	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A polygonSpool holds merged polygons until their masks are known: for each the
// number of rings, and for each ring its length and its steps, as varints.
type polygonSpool struct {
	*spool.File
	count   int
	scratch []byte
}

func newPolygonSpool(budget int64) *polygonSpool { return &polygonSpool{File: spool.New(budget)} }

func (s *polygonSpool) add(p boolean.Polygon) error {
	data := binary.AppendVarint(s.scratch[:0], int64(1+len(p.Holes)))
	var last geom.Point
	for _, ring := range p.Rings() {
		data = binary.AppendVarint(data, int64(len(ring)))
		for _, point := range ring {
			data = binary.AppendVarint(data, point.X-last.X)
			data = binary.AppendVarint(data, point.Y-last.Y)
			last = point
		}
	}
	s.scratch = data
	s.count++
	_, err := s.Write(data)
	return err
}

// each calls visit for the polygons in the order in which they came.
func (s *polygonSpool) each(visit func(i int, p boolean.Polygon) error) error {
	in := bufio.NewReader(io.NewSectionReader(s.File, 0, s.Size()))
	var err error
	next := func() (v int64) {
		if err == nil {
			v, err = binary.ReadVarint(in)
		}
		return v
	}
	for i := range s.count {
		rings := make([][]geom.Point, next())
		var last geom.Point
		for r := range rings {
			rings[r] = make([]geom.Point, next())
			for n := range rings[r] {
				last.X += next()
				last.Y += next()
				rings[r][n] = last
			}
		}
		if err != nil {
			return err
		}
		if err := visit(i, boolean.Polygon{Outer: rings[0], Holes: rings[1:]}); err != nil {
			return err
		}
	}
	return nil
}
