package tests

import (
	"fmt"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func TestLZ78KeepsEveryShot(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run(`monotone --merge chip.gds | rectmap -o shots.ops
		lzpat --method lz78 --min-repeat 4 --report lz78.json shots.ops | oasiswrite -o mask.oas
		oasiscmp shots.ops mask.oas; lzpat --decode mask.oas | oasiscmp shots.ops -`)
	if r := readFigures[lzpatReport](sh, "lz78.json"); r.PatternCells == 0 || r.Covered < 2*r.Placements || r.Covered > r.Rectangles {
		t.Errorf("%+v", r)
	}
	testkit.Judge(t, "xor", sh.path("chip.gds"), sh.path("mask.oas"))
}

// BenchmarkLZ78Tables makes the tables of docs/lz78.md.
func BenchmarkLZ78Tables(b *testing.B) {
	for _, mag := range []float64{1, 2} {
		sh := newShell(b)
		sh.run(`oasisread --flatten --drop-texts "$1" -o flat.ops`, testkit.Shared(b, "corpus/sky130-rom.oas"))
		flat := sh.load("flat.ops")
		call := layout.Shape{Kind: layout.Placement, Transform: geom.NewTransform(false, 0, mag)}
		for _, record := range flat {
			if cell, ok := record.(*layout.Cell); ok {
				call.Cell = cell.Name
			}
		}
		sh.save("in.ops", append(flat, &layout.Cell{Name: "magnified"}, &layout.Element{Shape: call, At: make([]geom.Point, 1)}))
		sh.run("oasisread --flatten in.ops | monotone --merge -o pieces.ops")
		for _, bits := range []string{"32", "16", "8"} {
			b.Run(fmt.Sprintf("x%v/%s", mag, bits), func(b *testing.B) {
				sh := shell{b, sh.dir}
				sh.run("rectmap --bits $1 pieces.ops -o shots.ops", bits)
				cpu := timedCPU(sh, "lzpat --method lz78 --report lz78.json shots.ops -o out.ops")
				r := readFigures[lzpatReport](sh, "lz78.json")
				for name, value := range map[string]int64{
					"input-bits": r.InputBits, "separators": r.Separators, "rectangles": r.Rectangles, "unmapped": r.Unmapped,
					"phrases": r.Phrases, "pruned": r.Pruned, "cells": r.PatternCells, "covered": r.Covered,
				} {
					b.ReportMetric(float64(value), name)
				}
				b.ReportMetric(cpu.Seconds(), "cpu-s")
			})
		}
	}
}
