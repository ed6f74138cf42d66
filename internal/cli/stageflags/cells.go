package stageflags

import (
	"fmt"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Cells returns the flags that say whether a stage may make pattern cells.
func Cells() []cli.Flag {
	return []cli.Flag{
		cli.Bool("add-cells", "allow pattern cells: smaller, but tools that work cell by cell see other cells"),
		cli.Bool("keep-hierarchy", "make no new cells, even if an earlier stage had --add-cells"),
	}
}

// AddsCells reports whether a stage may make pattern cells: if a flag asks for
// them, or if the header, which may be nil, says that an earlier stage's did.
// method is that of lzpat, or empty.
func AddsCells(r *cli.Run, header *layout.Header, method string) (bool, error) {
	asking := flagThatAddsCells(r, method)
	if !r.Bool("keep-hierarchy") {
		return asking != "" || header != nil && header.AddCells, nil
	}
	// Without cells, these two do nothing, and scripts may give them all the same.
	if asking == "" || asking == "--mine-texts" || asking == "--prefix" {
		return false, nil
	}
	return false, fmt.Errorf("%s makes cells, so it cannot go with --keep-hierarchy", asking)
}

func flagThatAddsCells(r *cli.Run, method string) string {
	switch {
	case r.Bool("add-cells"):
		return "--add-cells"
	case method == "lz78":
		return "--method lz78"
	case r.String("dictionary") != "":
		return "--dictionary"
	case r.Bool("mine-texts"):
		return "--mine-texts"
	case r.String("prefix") != "":
		return "--prefix"
	}
	return ""
}
