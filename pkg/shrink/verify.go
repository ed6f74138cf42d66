package shrink

import (
	"errors"
	"io"

	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/compare"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

// A check has what verification needs of the input: a verifier of its shapes,
// or else all of it, for a comparison of area.
type check struct {
	verifier *compare.Verifier
	input    *spool.Records
}

func (s *shrinker) comparing() compare.Options {
	return compare.Options{MaxDifferences: 1, Memory: s.Memory, Limits: s.Limits}
}

// startCheck returns the sink for the filtered input.
func (s *shrinker) startCheck() (layout.Sink, error) {
	// DXF has outlines in place of paths and circles.
	if s.Fracture != nil || s.Repetition.AllowOverlap || s.Write.Format == "dxf" {
		s.check = &check{input: s.newRecords()}
		return s.check.input, nil
	}
	verifier, err := compare.NewVerifier(s.format(), s.comparing())
	if err != nil {
		return nil, err
	}
	s.closers = append(s.closers, verifier)
	s.check = &check{verifier: verifier}
	return verifier, nil
}

// verify reads a file back, and compares it with the input as filtered.
func (s *shrinker) verify(written *spool.File) (err error) {
	// Brotli is known by the ending alone.
	name := "the result" + s.Write.Compression
	in, err := file.NewInput(s.ctx, name, io.NewSectionReader(written, 0, written.Size()), file.Options{Memory: s.Memory})
	if err != nil {
		return err
	}
	result, err := layoutfile.NewReader(s.ctx, in, layoutfile.ReadOptions{KeepContext: true, Memory: s.Memory, Limits: s.Limits})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, result.Close()) }()
	var found compare.Report
	verdict := SameShapes
	if s.check.verifier != nil {
		found, err = s.check.verifier.Check(s.ctx, result)
	} else {
		verdict = SameArea
		found, err = compare.LayoutsContext(s.ctx, all(s.check.input), result, s.comparingArea())
	}
	switch {
	case errors.Is(err, compare.ErrNothingCompared):
		return nil
	case err != nil:
		return err
	case !found.Equal:
		return &MismatchError{First: found.Differences[0]}
	}
	s.report.Verified = verdict
	s.report.Tolerated = found.Tolerated
	s.report.Rounded = found.Rounded
	return nil
}

func (s *shrinker) comparingArea() compare.Options {
	options := s.comparing()
	options.Area = true
	if s.report.Fracture != nil {
		options.LayerTolerance = map[layout.Layer]int64{}
		for _, layer := range s.report.Fracture.RoundedLayers() {
			options.LayerTolerance[layer] = s.report.Fracture.Total.Tolerance()
		}
	}
	return options
}
