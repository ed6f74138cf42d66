package cli

import urfave "github.com/urfave/cli/v2"

// describe prints the man page or a shell's completion if a flag asks for it.
func describe(ctx *urfave.Context) (done bool, err error) {
	_ = ctx
	return false, nil
}

func describeFlags() []Flag { return nil }
