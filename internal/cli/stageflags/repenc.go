package stageflags

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/repetition"
)

// Repenc returns the flags of repenc that no other stage has, but for the method.
func Repenc() []cli.Flag {
	return []cli.Flag{
		cli.String("types", "allowed repetition types: `restricted|full|LIST`, such as 1-3,10", "full"),
		cli.String("threshold", "with esbg and rsbg, the `RATIO` that a lattice must exceed", "5.0"),
		cli.Choice("cover", "with esbg and rsbg, how to cover the rest", "minimum", "greedy", "first"),
		cli.Bool("allow-overlap", "with esbg and rsbg, let lattices overlap, which doubles shapes"),
	}
}

// RepencOptions returns what the flags of Repenc say, for the method of that name.
func RepencOptions(r *cli.Run, method string) (repetition.Options, error) {
	options := repetition.Options{
		Method:        map[string]repetition.Method{"esbg": repetition.ESBG, "rsbg": repetition.RSBG}[method],
		Cover:         map[string]repetition.Cover{"greedy": repetition.GreedyCover, "first": repetition.CoverFirst}[r.Choice("cover")],
		Effort:        r.Int("effort"),
		AllowOverlap:  r.Bool("allow-overlap"),
		EstimateBytes: r.IsSet("report"),
		Memory:        r.Memory,
		Warnings:      r.Warnings,
	}
	types, err := reptype.Parse(r.String("types"))
	if err != nil {
		return options, fmt.Errorf("--types: %w", err)
	}
	options.Types = uint16(types)
	options.Threshold, err = strconv.ParseFloat(r.String("threshold"), 64)
	if err != nil || !(options.Threshold > 0) || math.IsInf(options.Threshold, 0) {
		return options, fmt.Errorf("--threshold: %q is not a positive number", r.String("threshold"))
	}
	if options.Method == repetition.Priced && (r.IsSet("threshold") || r.IsSet("cover") || options.AllowOverlap) {
		return options, errors.New("--threshold, --cover and --allow-overlap need the method esbg or rsbg")
	}
	return options, nil
}
