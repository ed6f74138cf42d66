package stageflags

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/lz78"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
	"github.com/oasispipe/oasispipe/pkg/pattern"
)

// Lzpat returns the flags of lzpat that no other stage has, but for the method.
func Lzpat() []cli.Flag {
	return []cli.Flag{
		cli.Bool("mine-texts", "let texts move into pattern cells, where they are no longer ports"),
		cli.Path("dictionary", "first place the pattern cells of `FILE`, an earlier result; implies --add-cells"),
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
	if r.String("dictionary") == "" {
		return options, nil
	}
	if method == "lz78" {
		return options, errors.New("--dictionary needs --method mine")
	}
	var err error
	options.Dictionary, err = readDictionary(r, options)
	return options, err
}

func readDictionary(r *cli.Run, options pattern.Options) (*pattern.Dictionary, error) {
	path := r.String("dictionary")
	// What reading it loses is no loss of the layout's.
	src, err := layoutfile.Open(context.Background(), path, layoutfile.ReadOptions{Memory: r.Memory, Limits: r.Limits})
	if err != nil {
		return nil, fmt.Errorf("--dictionary: %w", err)
	}
	dictionary, err := pattern.ReadDictionary(src, options)
	if err := errors.Join(err, src.Close()); err != nil {
		return nil, fmt.Errorf("--dictionary: %w", err)
	}
	if dictionary.Len() == 0 {
		r.Warnings.Add("the dictionary has no pattern cells; make it with --add-cells", 1, func() string { return path })
	}
	return dictionary, nil
}
