package stageflags

import (
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

// Write returns the flags that cli.Run.OutputOptions reads, but for --effort.
func Write() []cli.Flag {
	return []cli.Flag{
		cli.String("format", "`"+strings.Join(layoutfile.Formats(), "|")+"` (default: by the output's name, else oas)", ""),
		AddCells(),
		cli.String("prefix", "start the names of pattern cells with `TEXT`, not with a hash; implies --add-cells", ""),
		cli.Bool("no-cblock", "do not compress within OASIS, to compare outside compressors"),
		cli.Bool("legal-strings", "escape the bytes that OASIS forbids in names and texts (the default)"),
		cli.Bool("raw-strings", "keep those bytes as they are, which strict readers refuse"),
		cli.Bool("short-records", "split GDSII polygons and paths whose record would pass 32,767 bytes"),
		cli.Bool("klayout-extensions", "use KLayout's private extensions to GDSII and CIF"),
	}
}

// AddCells returns the flag that allows pattern cells. Write includes it.
func AddCells() cli.Flag {
	return cli.Bool("add-cells", "allow new cells for shapes that recur, here and in later stages")
}
