package shard_test

import (
	"fmt"
	"io"
	"log"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/shard"
)

// records is a layout in memory.
type records []layout.Record

func (r *records) Next() (layout.Record, error) {
	if len(*r) == 0 {
		return nil, io.EOF
	}
	next := (*r)[0]
	*r = (*r)[1:]
	return next, nil
}

// A field of 100 by 100 vias is cut into four regions of about equal content.
func ExampleSplit() {
	vias := &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(5, 5)}}
	for i := range int64(100 * 100) {
		vias.At = append(vias.At, geom.Pt(i%100*10, i/100*10))
	}
	src := &records{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"}, vias}

	err := shard.Split(src, shard.SplitOptions{Count: 4}, func(index int64, write func(layout.Sink) error) error {
		// To keep the shard, give write a file from layoutfile.Create, and commit that.
		return write(layout.SinkFunc(func(record layout.Record) error {
			if e, ok := record.(*layout.Element); ok {
				fmt.Printf("shard %d has %d vias\n", index, e.Count())
			}
			return nil
		}))
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// shard 1 has 2499 vias
	// shard 2 has 2500 vias
	// shard 3 has 2500 vias
	// shard 4 has 2501 vias
}
