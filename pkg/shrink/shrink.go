// Package shrink makes a layout file smaller, and verifies that no shape changed.
//
// It runs the stages filter, pattern and repetition and a writer at once, while
// it fingerprints the input. It then reads the result back and compares it, and
// hands out nothing before that has succeeded. By default the result has exactly
// the cells of the input.
package shrink

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/pkg/compare"
	"github.com/oasispipe/oasispipe/pkg/fracture"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
	"github.com/oasispipe/oasispipe/pkg/pattern"
	"github.com/oasispipe/oasispipe/pkg/repetition"
)

// A Report has the figures of one run.
type Report struct {
	// InputBytes is what the source's method Size returns, or 0 if it has none. A
	// layoutfile.Reader has one.
	InputBytes  int64 `json:"input_bytes"`
	OutputBytes int64 `json:"output_bytes"`
	// Effort is the one whose file was smallest.
	Effort layout.Effort `json:"effort"`
	// Copied says that the output is the input's own bytes, which were fewer.
	Copied bool `json:"copied"`
	// Verified says what was compared with the filtered input, and found equal.
	Verified Verdict `json:"verified"`
	// Tolerated lists what the comparison let pass, since the output's format
	// cannot hold it. Rounded says that some of that changes drawn area.
	Tolerated []compare.Loss `json:"tolerated,omitempty"`
	Rounded   bool           `json:"rounded,omitempty"`

	Fracture   *fracture.Report  `json:"fracture,omitempty"`
	Pattern    pattern.Report    `json:"lzpat"`
	Repetition repetition.Report `json:"repenc"`
}

// A Verdict says what verification has compared.
type Verdict string

// The verdicts.
const (
	// SameShapes is for the shapes, texts, placements and properties of each cell.
	SameShapes Verdict = "shapes"
	// SameArea is for the area of each layer. On the layers that Report.Fracture
	// calls rounded, it holds within the tolerance that that gives.
	SameArea Verdict = "area"
	// NotVerified is for Options.NoVerify and for a copied input.
	NotVerified Verdict = "no"
)

// A MismatchError says that the result differs from the input.
type MismatchError struct{ First compare.Difference }

func (e *MismatchError) Error() string {
	return fmt.Sprintf("verification failed, so nothing was written (A is the input, B the result): %v", e.First)
}

// File shrinks the layout file src, in any format, to the file dst, which may be
// the same. The format of dst follows its name, and is OASIS if that says nothing.
// After an error, an older dst is untouched. Errors of reading are those of
// package layoutfile.
func File(ctx context.Context, dst, src string, o Options) (Report, error) {
	var err error
	if o.Write, err = o.Write.ForPath(dst); err != nil {
		return Report{}, err
	}
	if o, err = o.resolved(); err != nil {
		return Report{}, err
	}
	out, err := file.Create(dst)
	if err != nil {
		return Report{}, err
	}
	defer out.Discard()
	report, err := fromPath(ctx, out, src, o)
	if err != nil {
		return Report{}, err
	}
	if err := out.Sync(); err != nil {
		return Report{}, err
	}
	if err := ctx.Err(); err != nil {
		return Report{}, err
	}
	return report, out.Commit()
}

// fromPath is Run of a file, which it closes.
func fromPath(ctx context.Context, dst io.Writer, path string, o Options) (_ Report, err error) {
	in, err := file.Open(ctx, path, file.Options{Memory: o.Memory, Member: o.Read.Member, Progress: o.Read.Progress})
	if file.IsDamage(err) {
		return Report{}, fmt.Errorf("%w: %w", layoutfile.ErrDamaged, err)
	}
	if err != nil {
		return Report{}, err
	}
	defer func() { err = errors.Join(err, in.Close()) }()
	src, err := layoutfile.NewReader(ctx, in, o.Read)
	if err != nil {
		return Report{}, err
	}
	o.Original = nil
	if src.Format() == layout.OASIS.String() {
		if o.Original, err = in.Seekable(); err != nil {
			return Report{}, err
		}
	}
	return Run(ctx, dst, src, o)
}

// Run writes the smallest file that it can make of src to dst, in the format of
// Options.Write. It writes nothing before that file has been verified. It stops
// soon after the context ends, and leaves no goroutine and no temporary file.
func Run(ctx context.Context, dst io.Writer, src layout.Source, o Options) (_ Report, err error) {
	if dst == nil || src == nil {
		return Report{}, errors.New("the source or the writer is nil")
	}
	if o, err = o.resolved(); err != nil {
		return Report{}, err
	}
	s := &shrinker{ctx: ctx, Options: o, report: Report{Verified: NotVerified}}
	defer func() { err = errors.Join(err, s.close()) }()
	if err := s.search(src); err != nil {
		return Report{}, err
	}
	result, err := s.choose()
	if err != nil {
		return Report{}, err
	}
	if err := ctx.Err(); err != nil {
		return Report{}, err
	}
	if sized, ok := src.(interface{ Size() int64 }); ok {
		s.report.InputBytes = sized.Size()
	}
	if s.report.OutputBytes, err = io.Copy(dst, result); err != nil {
		return Report{}, err
	}
	return s.report, nil
}
