package pipe

import (
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func TestHugeElementsDoNotQueueUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		huge := &layout.Element{At: make([]geom.Point, 1<<20)}
		var made atomic.Int32
		r := Start(func(dst layout.Sink) error {
			for {
				made.Add(1)
				if err := dst.Write(huge); err != nil {
					return err
				}
			}
		})
		defer r.Close()
		for read := range int32(3) {
			synctest.Wait()
			if waiting := made.Load() - read; waiting != 1 {
				t.Errorf("%d elements wait", waiting)
			}
			if record, err := r.Next(); record != huge {
				t.Fatal(record, err)
			}
		}
	})
}
