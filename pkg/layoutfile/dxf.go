package layoutfile

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/pkg/dxf"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

var dxfFormat = format{
	title:     "DXF",
	names:     []string{"dxf"},
	recognise: dxf.Recognise,
	open:      openDXF,
	create:    createDXF,

	readSettings: []Setting{dxfUnit.Setting, dxfNested.Setting, dxfLayers.Setting, dxfTolerance.Setting, dxfJoin.Setting, dxfGrid.Setting},
}

var (
	dxfUnit      = parsed("dxf-unit", "a DXF drawing's `UNIT`: nm, um, mm, cm, m, mil, inch, or so many microns", parseUnit)
	dxfNested    = parsed("dxf-nested", "what a DXF outline within another `IS`: fill or hole", parseNested)
	dxfLayers    = parsed("dxf-layers", "give DXF layers numbers, by a `LIST` such as metal=8/0,via=19/0", parseLayerNames)
	dxfTolerance = parsed("dxf-tolerance", "keep chords within so many `MICRONS` of DXF curves (default: the grid)", parseMicrons)
	dxfJoin      = parsed("dxf-join", "close gaps of up to so many `MICRONS` between DXF lines (default: 0.01)", parseMicrons)
	dxfGrid      = parsed("dxf-grid", "read DXF on a grid of so many `MICRONS` (default: 0.001)", parseMicrons)
)

// A parsedSetting is a Setting whose value has a type.
type parsedSetting[T any] struct {
	Setting
	parse func(string) (T, error)
}

func parsed[T any](name, usage string, parse func(string) (T, error)) parsedSetting[T] {
	check := func(value string) error {
		_, err := parse(value)
		return err
	}
	return parsedSetting[T]{Setting{Name: name, Usage: usage, check: check}, parse}
}

// in returns the setting among validated values, or the zero value.
func (s parsedSetting[T]) in(values map[string]string) (value T) {
	if text, ok := values[s.Name]; ok {
		value, _ = s.parse(text)
	}
	return value
}

func parseMicrons(text string) (float64, error) {
	microns, err := strconv.ParseFloat(text, 64)
	if err != nil || !(microns >= 1e-9 && microns <= 1e12) {
		return 0, fmt.Errorf("%q is not a positive number of microns", text)
	}
	return microns, nil
}

func parseUnit(text string) (float64, error) {
	units := map[string]float64{"nm": 1e-3, "um": 1, "µm": 1, "micron": 1, "mm": 1e3, "cm": 1e4, "m": 1e6, "mil": 25.4, "in": 25400, "inch": 25400}
	microns, _ := parseMicrons(text)
	microns = cmp.Or(microns, units[strings.ToLower(text)])
	if microns == 0 {
		return 0, fmt.Errorf("%q is not nm, um, mm, cm, m, mil, inch or a number of microns", text)
	}
	return microns, nil
}

func parseNested(text string) (dxf.Nested, error) {
	switch strings.ToLower(text) {
	case "fill", "filled":
		return dxf.Filled, nil
	case "hole", "holes":
		return dxf.Holes, nil
	}
	return 0, fmt.Errorf("%q is neither fill nor hole", text)
}

func parseLayerNames(text string) (map[string]layout.Layer, error) {
	layers := map[string]layout.Layer{}
	for entry := range strings.SplitSeq(text, ",") {
		name, numbers, _ := strings.Cut(entry, "=")
		number, kind, hasKind := strings.Cut(strings.TrimSpace(numbers), "/")
		if !hasKind {
			kind = "0"
		}
		var layer layout.Layer
		var numberErr, kindErr error
		layer.Number, numberErr = strconv.ParseUint(number, 10, 64)
		layer.Type, kindErr = strconv.ParseUint(kind, 10, 64)
		if numberErr != nil || kindErr != nil {
			return nil, fmt.Errorf("%q is not a name and its layer, such as metal=8/0", entry)
		}
		layers[strings.TrimSpace(name)] = layer
	}
	return layers, nil
}

func openDXF(ctx context.Context, in *file.Input, o ReadOptions) (layout.Source, error) {
	return dxf.NewReaderContext(ctx, in, dxf.ReaderOptions{
		Unit:           dxfUnit.in(o.Settings),
		Grid:           dxfGrid.in(o.Settings),
		CurveTolerance: dxfTolerance.in(o.Settings),
		JoinTolerance:  dxfJoin.in(o.Settings),
		Nested:         dxfNested.in(o.Settings),
		Layers:         dxfLayers.in(o.Settings),
		Memory:         o.Memory,
		Limits:         o.Limits,
		Warnings:       o.Warnings,
	}), nil
}

func createDXF(_ context.Context, w io.Writer, o WriteOptions) (encoder, error) {
	return dxf.NewWriter(w, dxf.WriterOptions{Memory: o.Memory, Limits: o.Limits, Warnings: o.Warnings}), nil
}
