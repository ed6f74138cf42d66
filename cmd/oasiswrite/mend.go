package main

import (
	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/pkg/join"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/pattern"
	"github.com/oasispipe/oasispipe/pkg/repetition"
)

// mending says what becomes of the seams of shards.
func mending(r *cli.Run) join.Mending {
	if r.Bool("keep-seams") || layout.Effort(r.Int("effort")) == layout.Fast {
		return join.Mending{}
	}
	stage := func(dst layout.Sink, src layout.Source) error {
		first, err := src.Next()
		if err != nil {
			return err
		}
		header, _ := first.(*layout.Header) // A join starts with one.
		r.Status("mending the seams")
		restoring := func(dst layout.Sink, rest layout.Source) error {
			if err := dst.Write(header); err != nil {
				return err
			}
			return layout.Copy(dst, rest)
		}
		lzpat, repenc := shrinking(r, header)
		return pipe.Chain(dst, src, restoring, lzpat, repenc)
	}
	return join.Mending{Stage: stage, KeepHierarchy: r.Bool("keep-hierarchy")}
}

// shrinking returns lzpat and repenc with no more freedom than the shards had.
func shrinking(r *cli.Run, header *layout.Header) (lzpat, repenc layout.Stage) {
	keepsHierarchy := !header.AddCells || r.Bool("keep-hierarchy")
	mining := pattern.Options{
		Effort:        r.Int("effort"),
		KeepHierarchy: keepsHierarchy,
		Types:         header.Repetitions,
		Memory:        r.Memory,
		Limits:        r.Limits,
		Warnings:      r.Warnings,
	}
	arranging := repetition.Options{
		Effort:        r.Int("effort"),
		KeepHierarchy: keepsHierarchy,
		Types:         header.Repetitions,
		Memory:        r.Memory,
		Warnings:      r.Warnings,
	}
	lzpat = func(dst layout.Sink, src layout.Source) error {
		_, err := pattern.Run(dst, src, mining)
		return err
	}
	repenc = func(dst layout.Sink, src layout.Source) error {
		_, err := repetition.Run(dst, src, arranging)
		return err
	}
	return lzpat, repenc
}
