package stageflags

import "github.com/oasispipe/oasispipe/internal/cli"

// WriterEffort returns --effort for a command that edits a layout. It starts at
// the fastest, since such a file is seldom the last.
func WriterEffort() cli.Flag {
	return cli.Int("effort", "`1|2|3`: write a layout file fast, balanced or smallest", 1, 1, 3)
}
