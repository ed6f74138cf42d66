package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/oasispipe/oasispipe/cmd/gatepack/internal/dielist"
	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/internal/dbunit"
	"github.com/oasispipe/oasispipe/internal/textfile"
	"github.com/oasispipe/oasispipe/pkg/gatepack"
	"github.com/oasispipe/oasispipe/pkg/join"
)

// An assembly is the files to join, and what to do with their cells.
type assembly struct {
	inputs []join.Die
	// entries has for each input one entry for each of its Cells. An input without
	// entries is an argument, all of whose top cells are packed.
	entries [][]dielist.Entry
	list    string // the name of the list of dies
	corners bool   // x and y give a die's lower left corner
	sharded bool
}

func readAssembly(r *cli.Run, first *cli.Input) (*assembly, error) {
	a := &assembly{corners: r.Choice("anchor") == "corner"}
	listed, err := a.readList(r)
	if err != nil {
		return nil, err
	}
	if r.IsSet("frame") {
		listed = slices.Insert(listed, 0, dielist.Entry{File: r.String("frame"), Frame: true})
	}
	paths := a.group(listed)
	for _, path := range paths {
		if err := stageflags.RefuseReplacing(r, path, "report", "plot"); err != nil {
			return nil, err
		}
	}
	rest := r.Args().Slice()
	if first != nil && len(rest) == 0 {
		rest = []string{"-"}
	}
	for _, path := range unlisted(rest, paths) {
		paths = append(paths, path)
		a.entries = append(a.entries, nil)
	}
	inputs, err := stageflags.JoinInputs(r, paths)
	if err != nil {
		return nil, err
	}
	for i, in := range inputs {
		die := join.Die{Input: in}
		for _, entry := range a.entries[i] {
			die.Cells = append(die.Cells, entry.Cell)
			if entry.Prefix != "" {
				die.Prefix = stageflags.WithFileName(entry.Prefix, in.Name)
			}
		}
		a.inputs = append(a.inputs, die)
	}
	if first == nil {
		return a, nil
	}
	opened, err := first.Layout()
	if err != nil {
		return nil, err
	}
	a.inputs[0].Source = opened
	a.sharded = opened.Header().Shard.Count > 1
	return a, nil
}

// readList returns the entries of --place. Their paths start at the list's folder.
func (a *assembly) readList(r *cli.Run) ([]dielist.Entry, error) {
	if !r.IsSet("place") {
		return nil, nil
	}
	in, err := r.OpenRaw(r.String("place"))
	if err != nil {
		return nil, err
	}
	a.list = in.Name
	entries, err := cli.Parse(in, func(text string) ([]dielist.Entry, error) { return dielist.Parse(text, r.Warnings) })
	folder := "."
	if info, err := os.Lstat(r.String("place")); err == nil && info.Mode().IsRegular() { // not a pipe
		folder = filepath.Dir(r.String("place"))
	}
	for i, entry := range entries {
		if !filepath.IsAbs(entry.File) {
			entries[i].File = filepath.Join(folder, entry.File)
		}
	}
	return entries, err
}

// group makes one input of the entries with the same file and prefix, and
// returns the paths.
func (a *assembly) group(entries []dielist.Entry) []string {
	type source struct{ path, prefix string }
	var paths []string
	index := map[source]int{}
	for _, entry := range entries {
		key := source{entry.File, entry.Prefix}
		if _, known := index[key]; !known {
			index[key] = len(paths)
			paths = append(paths, entry.File)
			a.entries = append(a.entries, nil)
		}
		a.entries[index[key]] = append(a.entries[index[key]], entry)
	}
	return paths
}

// unlisted returns the paths that are none of the listed files, however spelt.
func unlisted(paths, listed []string) []string {
	var known []os.FileInfo
	for _, path := range listed {
		if info, err := os.Stat(path); err == nil {
			known = append(known, info)
		}
	}
	return slices.DeleteFunc(slices.Clone(paths), func(path string) bool {
		info, err := os.Stat(path)
		return err == nil && slices.ContainsFunc(known, func(other os.FileInfo) bool { return os.SameFile(info, other) })
	})
}

// dies returns what to place, under the names that joining gave, and the file
// of each. Shards are one layout, and need no list.
func (a *assembly) dies(joining join.Report, unit float64) (dies []gatepack.Die, files []string, err error) {
	if a.sharded {
		return nil, nil, nil
	}
	for i, in := range a.inputs {
		for n, cell := range joining.Tops[i] {
			die := gatepack.Die{Cell: cell}
			if len(a.inputs) > 1 {
				die.Label = in.Name
			}
			if a.entries[i] != nil {
				err = a.apply(&die, a.entries[i][n], unit)
			}
			if err != nil {
				return nil, nil, err
			}
			dies = append(dies, die)
			files = append(files, in.Name)
		}
	}
	return dies, files, nil
}

func (a *assembly) apply(die *gatepack.Die, entry dielist.Entry, unit float64) error {
	if entry.Line.Number > 0 {
		die.Label = fmt.Sprintf("%s: line %d", a.list, entry.Line.Number)
	}
	die.Orient = entry.Orient
	die.Columns = entry.Columns
	die.Rows = entry.Rows
	switch {
	case entry.Frame:
		die.Mode = gatepack.Frame
	case entry.Fixed && a.corners:
		die.Mode = gatepack.AtCorner
	case entry.Fixed:
		die.Mode = gatepack.AtOrigin
	}
	for _, length := range []struct {
		microns textfile.Decimal
		to      *int64
	}{{entry.X, &die.At.X}, {entry.Y, &die.At.Y}, {entry.StepX, &die.Step.X}, {entry.StepY, &die.Step.Y}} {
		units, err := dbunit.ParseLength(length.microns.String(), unit)
		if err != nil {
			return fmt.Errorf("%s: %w", die.Label, err)
		}
		*length.to = units
	}
	return nil
}
