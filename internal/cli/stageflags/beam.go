package stageflags

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/pkg/fracture"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// FieldOrigin is --field-origin, which FieldGrid reads.
func FieldOrigin() cli.Flag {
	return cli.String("field-origin", "put a corner of a field at `X,Y`, in microns (default: 0,0)", "")
}

// FieldGrid returns the values of --field and --field-origin, which are 0 if not given.
func FieldGrid(r *cli.Run, header *layout.Header) (size int64, origin geom.Point, err error) {
	size, err = r.Length("field", header)
	if err != nil {
		return 0, origin, err
	}
	if size == 0 && r.IsSet("field") {
		return 0, origin, errors.New("--field: a field must be larger than 0")
	}
	if !r.IsSet("field-origin") {
		return size, origin, nil
	}
	points, err := Points(r, "field-origin", "X,Y", header.Unit)
	if err != nil {
		return 0, origin, err
	}
	return size, points[0], nil
}

func fieldFlags() []cli.Flag {
	return cli.Under("Write fields:", []cli.Flag{
		cli.String("field", "flatten, and cut at the borders of square fields of `MICRONS`", ""),
		FieldOrigin(),
		cli.Bool("meander", "write field by field in meander order, each as a cell"),
	})
}

func writeTimeFlags() []cli.Flag {
	return cli.Under("Write time:", []cli.Flag{
		cli.String("dose", "estimate the write time at this `LIST` of uC/cm2: 300, or 1/0=300,pads=450", ""),
		cli.String("current", "the beam current in `NANOAMPERES`", ""),
		cli.String("shot-settle", "the settling `TIME` of a shot, such as 0.5us", ""),
		cli.String("field-settle", "the `TIME` to move to a field and settle, such as 200ms", ""),
	})
}

// beam returns what the flags of the write time say, or nil without any.
func beam(r *cli.Run) (b *fracture.Beam, err error) {
	if !slices.ContainsFunc([]string{"dose", "current", "shot-settle", "field-settle"}, r.IsSet) {
		return nil, nil //nolint:nilnil // No beam is no error.
	}
	if !r.IsSet("dose") || !r.IsSet("current") {
		return nil, errors.New("a write time needs both --dose and --current")
	}
	b = new(fracture.Beam)
	if b.Current, err = positive(r.String("current")); err != nil {
		return nil, fmt.Errorf("--current: %w of nanoamperes", err)
	}
	if b.Doses, err = parseDoses(r.String("dose")); err != nil {
		return nil, fmt.Errorf("--dose: %w", err)
	}
	if b.ShotSettling, err = settling(r, "shot-settle"); err != nil {
		return nil, err
	}
	b.FieldSettling, err = settling(r, "field-settle")
	return b, err
}

func positive(text string) (float64, error) {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || !(v > 0) {
		return 0, fmt.Errorf("%q is not a positive number", text)
	}
	return v, nil
}

// parseDoses reads items such as 8/0=300 and metal=300. A bare number is for all
// other layers, wherever it stands.
func parseDoses(list string) (doses []fracture.Dose, err error) {
	var others []fracture.Dose
	for item := range strings.SplitSeq(list, ",") {
		layers, charge, named := strings.Cut(item, "=")
		if !named {
			charge = item
		}
		var dose fracture.Dose
		if dose.Charge, err = positive(charge); err != nil {
			return nil, fmt.Errorf("%w; give uC/cm2 as 300, or as 1/0=300,2/0=450", err)
		}
		if !named {
			if others != nil {
				return nil, fmt.Errorf("%q has two doses without a layer; give each its own, as in 1/0=300,2/0=450", list)
			}
			others = []fracture.Dose{dose}
			continue
		}
		if dose.Layers, err = layout.ParseLayers(layers); err != nil {
			dose.Name = strings.TrimSpace(layers)
			if dose.Name == "" {
				return nil, fmt.Errorf("%q names no layer", item)
			}
		}
		doses = append(doses, dose)
	}
	return append(others, doses...), nil
}

func settling(r *cli.Run, name string) (time.Duration, error) {
	if !r.IsSet(name) {
		return 0, nil
	}
	d, err := time.ParseDuration(strings.ReplaceAll(r.String(name), " ", ""))
	if err != nil || d < 0 {
		return 0, fmt.Errorf("--%s: %q is not a time with its unit, such as 50ns, 2us, 200ms or 1.5s", name, r.String(name))
	}
	return d, nil
}

// SummarizeBeam adds a line on the fields and one on the write time, if the report has them.
func SummarizeBeam(r *cli.Run, report fracture.Report) {
	if fields := report.Fields; fields != nil {
		r.Summarize("%d shots in %d fields; borders cut %d figures", report.Total.Shots, fields.Count, report.Total.CutByBorder)
	}
	if t := report.WriteTime; t != nil {
		r.Summarize("write time %s: beam %s, settling for shots %s and for fields %s",
			inWords(t.Hours), inWords(t.BeamHours), inWords(t.ShotHours), inWords(t.FieldHours))
	}
}

// inWords gives a time in the unit that suits it.
func inWords(hours float64) string {
	switch minutes := 60 * hours; {
	case hours >= 1:
		return fmt.Sprintf("%.2f h", hours)
	case minutes >= 1:
		return fmt.Sprintf("%.1f min", minutes)
	default:
		return fmt.Sprintf("%.1f s", 60*minutes)
	}
}
