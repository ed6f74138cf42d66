// Relayer is a stage that moves the shapes of layer 10/22 to layer 10/0.
//
//	oasisread chip.gds | relayer | oasiswrite -o out.oas
package main

import (
	"log"
	"os"

	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/stream"
)

func main() {
	from := layout.Layer{Number: 10, Type: 22}
	to := layout.Layer{Number: 10}
	out := stream.NewWriter(os.Stdout)
	move := layout.SinkFunc(func(record layout.Record) error {
		if e, ok := record.(*layout.Element); ok && e.Layer == from {
			moved := *e // Records are immutable. This one holds all copies of the shape.
			moved.Layer = to
			return out.Write(&moved)
		}
		return out.Write(record)
	})
	if err := layout.Copy(move, stream.NewReader(os.Stdin, stream.ReaderOptions{})); err != nil {
		log.Fatal("relayer: ", err) // Without Close, all later stages fail too.
	}
	if err := out.Close(); err != nil {
		log.Fatal("relayer: ", err)
	}
}
