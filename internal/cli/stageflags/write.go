package stageflags

import "github.com/oasispipe/oasispipe/internal/cli"

// Write returns the flags that cli.Run.OutputOptions reads, but for --effort.
func Write() []cli.Flag {
	return []cli.Flag{
		cli.String("format", "`oas|gds|cif|ptk|stream` (default: by the output's name, else oas)", ""),
		cli.Bool("no-cblock", "do not compress within OASIS, to compare outside compressors"),
		cli.Bool("legal-strings", "escape the bytes that OASIS forbids in names and texts"),
		cli.String("prefix", "start the names of pattern cells with `TEXT`, not with a hash", ""),
	}
}
