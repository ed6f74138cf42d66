package shrink

import (
	"errors"

	"github.com/oasispipe/oasispipe/internal/file/input"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/compare"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// verify reads a file back, and compares it with the input as filtered.
func (s *shrinker) verify(file *spool.File) (err error) {
	raw, err := input.NewRaw("the result", file, file.Size(), input.Options{Limits: s.Limits, Memory: s.Memory, KeepContext: true})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, raw.Close()) }()
	result, err := raw.Layout()
	if err != nil {
		return err
	}
	options := compare.Options{MaxDifferences: 1, Memory: s.Memory, Limits: s.Limits}
	s.report.Verified = "shapes"
	if s.Fracture != nil || s.Repetition.AllowOverlap {
		options.Area, s.report.Verified = true, "area"
	}
	if s.Fracture != nil {
		options.LayerTolerance = map[layout.Layer]int64{}
		for _, layer := range s.report.Fracture.RoundedLayers() {
			options.LayerTolerance[layer] = 1
		}
	}
	verdict, err := compare.Layouts(all(s.filtered), result, options)
	if err == nil && !verdict.Equal {
		return &MismatchError{First: verdict.Differences[0]}
	}
	return err
}
