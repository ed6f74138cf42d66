package shrink

import (
	"errors"
	"io"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

func (s *shrinker) original() *io.SectionReader {
	return io.NewSectionReader(s.Original, 0, s.Original.Size())
}

// originalWillDo reports whether the input's own bytes can stand for the result.
// Any error in finding that out says that they cannot.
func (s *shrinker) originalWillDo() bool {
	if !s.keepsContent() || !s.takesAnyForm() {
		return false
	}
	reading := layoutfile.ReadOptions{KeepContext: true, Memory: s.Memory, Limits: s.Limits}
	format, violations, err := layoutfile.Check(s.ctx, s.original(), reading, nil)
	if err != nil || violations > 0 || format != layout.OASIS.String() {
		return false
	}
	src, err := layoutfile.NewReader(s.ctx, s.original(), reading)
	if err != nil {
		return false
	}
	err = layout.Copy(layout.SinkFunc(refuseWhatAWriterMends), src)
	return errors.Join(err, src.Close()) == nil
}

func refuseWhatAWriterMends(record layout.Record) error {
	switch r := record.(type) {
	case *layout.Cell:
		if r.Name == layout.ContextCell {
			return errors.New("in OASIS, an editor's metadata is a second top cell")
		}
	case *layout.Element:
		if hasZeroStep(r.Rep) {
			return errors.New("KLayout drops the copies of a zero step")
		}
	}
	return nil
}

func hasZeroStep(r *layout.Repetition) bool {
	if r == nil {
		return false
	}
	for i := 1; i < len(r.Offsets); i++ {
		if r.Offsets[i] == r.Offsets[i-1] {
			return true
		}
	}
	var zero geom.Point
	return r.N > 1 && r.A == zero || r.M > 1 && r.B == zero
}
