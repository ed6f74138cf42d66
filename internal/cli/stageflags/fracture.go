package stageflags

import (
	"errors"
	"slices"
	"strconv"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/pkg/fracture"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Shots returns the flags that monotone and rectmap share.
func Shots() []cli.Flag { return slices.Concat(shotFlags(), fieldFlags(), writeTimeFlags()) }

func shotFlags() []cli.Flag {
	return []cli.Flag{
		cli.Bool("merge", "first join the overlapping and abutting shapes of each layer in a cell"),
		cli.Choice("axis", "the direction in which the scan line moves", "x", "y"),
		cli.String("sliver", "avoid shots narrower than `MICRONS`", ""),
		cli.Int("shots-per-sliver", "pay up to `N` more shots for one sliver fewer", 0, 0, 1000),
		cli.String("max-shot", "cut shots with a side over `MICRONS` evenly", ""),
		cli.String("cd", "avoid and count cuts along features up to `MICRONS` wide", ""),
		cli.Bool("l-shapes", "pair rectangles into L-shaped shots"),
		cli.Bool("snap", "round other angles, circles and paths off the grid, to make shots of them"),
	}
}

// Monotone returns the flags of monotone besides those of Shots.
func Monotone() []cli.Flag {
	return []cli.Flag{cli.Choice("cut", "cut where the fewest shots do, or by a plain scan line", "minimum", "scan")}
}

// Rectmap returns the flags of rectmap besides those of Shots.
func Rectmap() []cli.Flag {
	return []cli.Flag{
		cli.Choice("bits", "the size of a rectangle's symbol", "auto", "8", "16", "32"),
		cli.Choice("oversize", "what becomes of a rectangle that no symbol holds", "keep", "split"),
	}
}

// FractureOptions returns what the flags of Shots, Monotone and Rectmap say, as
// far as the command has them.
func FractureOptions(r *cli.Run, header *layout.Header) (fracture.Options, error) {
	o := fracture.Options{
		Merge: r.Bool("merge"), Axis: layout.AxisX, Scan: r.Choice("cut") == "scan",
		ShotsPerSliver: int64(r.Int("shots-per-sliver")), LShapes: r.Bool("l-shapes"), Snap: r.Bool("snap"),
		SplitOversize: r.Choice("oversize") == "split", Meander: r.Bool("meander"),
		Memory: r.Memory, Limits: r.Limits, Warnings: r.Warnings,
	}
	if r.Choice("axis") == "y" {
		o.Axis = layout.AxisY
	}
	o.Bits, _ = strconv.Atoi(r.String("bits")) // "auto" gives 0.
	var err error
	if o.Sliver, err = r.Length("sliver", header); err != nil {
		return o, err
	}
	if o.CD, err = r.Length("cd", header); err != nil {
		return o, err
	}
	if o.MaxShot, err = r.Length("max-shot", header); err != nil {
		return o, err
	}
	if o.MaxShot == 0 && r.IsSet("max-shot") {
		return o, errors.New("--max-shot: a shot must be larger than 0")
	}
	if o.Field, o.FieldOrigin, err = FieldGrid(r, header); err != nil {
		return o, err
	}
	o.Beam, err = beam(r)
	return o, err
}
