package edit_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/edit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

func Example() {
	const trillionVias = `oasispipe - - 1 unit=1000
rectangle top 19/0 0 0 200 200 array=1000000,1000000;500,0;0,500
oasispipe - - end
`
	src, err := layoutfile.NewReader(context.Background(), strings.NewReader(trillionVias), layoutfile.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	rules, err := edit.ParseMoves("19/0=67/44")
	if err != nil {
		log.Fatal(err)
	}
	show := layout.SinkFunc(func(record layout.Record) error {
		if e, ok := record.(*layout.Element); ok {
			fmt.Println(e.Count(), "of size", e.Size, "on", e.Layer)
		}
		return nil
	})
	if _, err := edit.Run(show, src, edit.Options{Layers: rules, Clip: &geom.Box{Max: geom.Pt(5100, 4900)}}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 100 of size (200,200) on 67/44
	// 10 of size (100,200) on 67/44
}
