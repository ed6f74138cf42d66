package boolean

import (
	"bufio"
	"io"

	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Spool keeps polygons in their order, on disk beyond a budget.
type Spool struct {
	file    *spool.File
	count   int
	scratch []byte
}

// NewSpool returns an empty Spool that keeps about so many bytes in memory. Close
// it after use.
func NewSpool(budget int64) *Spool { return &Spool{file: spool.New(budget)} }

// Close frees the temporary file.
func (s *Spool) Close() error { return s.file.Close() }

// Add appends a polygon.
func (s *Spool) Add(p Polygon) error {
	s.scratch = appendRings(s.scratch[:0], p.Rings(), geom.Point{})
	s.count++
	_, err := s.file.Write(s.scratch)
	return err
}

// Each calls visit with each polygon and its index.
func (s *Spool) Each(visit func(i int, p Polygon) error) error {
	d := decoder{in: bufio.NewReader(io.NewSectionReader(s.file, 0, s.file.Size()))}
	for i := range s.count {
		p, err := d.polygon()
		if err != nil {
			return err
		}
		if err := visit(i, p); err != nil {
			return err
		}
	}
	return nil
}
