// Package stageflags has each stage's flags and turns them into its options, for the
// stage's own command and for oasisshrink alike.
package stageflags

import (
	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/pkg/filter"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// KeepContext returns the flag that cli.Run.InputOptions reads. A command that
// opens layouts with those options needs it, since their warning names it.
func KeepContext() cli.Flag {
	return cli.Bool("keep-context", "keep KLayout's "+layout.ContextCell+" cell")
}

// Read returns the flags that choose what to take from a layout.
func Read() []cli.Flag {
	return []cli.Flag{
		cli.Bool("flatten", "replace placements by their content"),
		cli.CellFlag(),
		cli.LayersFlag(),
		cli.Bool("drop-texts", "leave out texts"),
		cli.Bool("drop-properties", "leave out all properties"),
		KeepContext(),
	}
}

// ReadOptions returns what the flags of Read say.
func ReadOptions(r *cli.Run) (filter.Options, error) {
	layers, err := r.Layers("layers")
	return filter.Options{
		Flatten:        r.Bool("flatten"),
		Cell:           r.String("cell"),
		Layers:         layers,
		DropTexts:      r.Bool("drop-texts"),
		DropProperties: r.Bool("drop-properties"),
		Limits:         r.Limits,
		Warnings:       r.Warnings,
	}, err
}
