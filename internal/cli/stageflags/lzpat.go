package stageflags

import (
	"errors"
	"math"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/lz78"
	"github.com/oasispipe/oasispipe/pkg/pattern"
)

// Lzpat returns the flags of lzpat that no other stage has, but for the method.
func Lzpat() []cli.Flag {
	return []cli.Flag{
		cli.Bool("mine-texts", "let texts move into pattern cells, where they are no longer ports"),
		cli.Int("min-repeat", "with lz78, keep phrases that occur `N` times", lz78.DefaultMinRepeat, 1, math.MaxInt32),
	}
}

// LzpatOptions returns what the flags of Lzpat say, for the method of that name.
func LzpatOptions(r *cli.Run, method string) (pattern.Options, error) {
	options := pattern.Options{
		Effort:    r.Int("effort"),
		MineTexts: r.Bool("mine-texts"),
		MinRepeat: r.Int("min-repeat"),
		Memory:    r.Memory,
		Limits:    r.Limits,
		Warnings:  r.Warnings,
	}
	if method == "lz78" {
		options.Method = pattern.LZ78
	} else if r.IsSet("min-repeat") {
		return options, errors.New("--min-repeat needs --method lz78")
	}
	return options, nil
}
