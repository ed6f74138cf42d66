package edit

import (
	"github.com/oasispipe/oasispipe/internal/cells/batch"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// place turns and moves what the top cells hold. The cells below stay as they are.
func (s *step) place(dst layout.Sink, l *store.Layout) error {
	if err := l.WriteHead(dst); err != nil {
		return err
	}
	batched := &batch.Sink{Dst: dst}
	for _, cell := range l.Cells() {
		to := dst
		if !cell.Placed && cell.Name != layout.ContextCell {
			to = layout.SinkFunc(func(record layout.Record) error {
				switch r := record.(type) {
				case *layout.Separator:
					return nil
				case *layout.Element:
					return s.carry(batched, cell.Name, r, frame{s.Turn, s.Move}, l.Header.Origin == layout.GDSII)
				}
				return batched.Write(record)
			})
		}
		if err := l.WriteCell(to, cell); err != nil {
			return inCell(cell.Name, err)
		}
		if err := batched.Flush(); err != nil {
			return err
		}
	}
	return nil
}
