// Package shrink runs the stages in one process, and verifies what they wrote.
//
// It reads the input once, into a spool. From there it makes one file for each
// effort up to the one asked for, and keeps the smallest, so that more effort
// never gives a larger file. It then reads that file back and compares it with
// the spool.
package shrink

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/oasispipe/oasispipe/internal/file/input"
	"github.com/oasispipe/oasispipe/internal/file/output"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/compare"
	"github.com/oasispipe/oasispipe/pkg/filter"
	"github.com/oasispipe/oasispipe/pkg/fracture"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/pattern"
	"github.com/oasispipe/oasispipe/pkg/repetition"
)

// Options are those of the stages. The zero value shrinks to OASIS and verifies.
type Options struct {
	Filter filter.Options
	// Fracture is nil for a lossless run.
	Fracture   *fracture.Options
	Pattern    pattern.Options
	Repetition repetition.Options
	Output     output.Options
	// Effort, Memory, Limits and Warnings replace those of the stages.
	Effort   int
	Memory   int64
	Limits   layout.Limits
	Warnings *layout.Warnings
	NoVerify bool
	// MayCopy says that a valid OASIS input would do as the result.
	MayCopy bool
	// Status, if not nil, is told of each step.
	Status func(string)
}

// A Report has the figures of one run.
type Report struct {
	InputBytes  int64 `json:"input_bytes"`
	OutputBytes int64 `json:"output_bytes"`
	// Effort is the one whose file was smallest.
	Effort int `json:"effort"`
	// Copied says that the output is the input, which was smaller.
	Copied bool `json:"copied"`
	// Verified is "shapes", "area" or "no".
	Verified   string            `json:"verified"`
	Fracture   *fracture.Report  `json:"fracture,omitempty"`
	Pattern    pattern.Report    `json:"lzpat"`
	Repetition repetition.Report `json:"repenc"`
}

// A MismatchError says that the result differs from the input.
type MismatchError struct{ First compare.Difference }

func (e *MismatchError) Error() string {
	return fmt.Sprintf("verification failed, so nothing was written (A is the input, B the result): %v", e.First)
}

// Run writes the smallest file that it can make of src to dst. It writes
// nothing before that file has been verified.
func Run(dst io.Writer, src *input.File, options Options) (_ Report, err error) {
	s := &shrinker{Options: options, report: Report{Verified: "no"}}
	s.Effort, s.Output.Format = cmp.Or(s.Effort, 2), cmp.Or(s.Output.Format, "oas")
	defer func() {
		for _, closer := range s.spools {
			err = errors.Join(err, closer.Close())
		}
	}()
	if err := s.search(src); err != nil {
		return Report{}, err
	}
	result, err := s.choose(src)
	if err != nil {
		return Report{}, err
	}
	s.report.InputBytes = src.Size()
	s.report.OutputBytes, err = io.Copy(dst, result)
	return s.report, err
}

type shrinker struct {
	Options
	report Report
	spools []io.Closer
	// filtered is the input as it is verified, and shapes as it is shrunk.
	filtered, shapes *spool.Records
	// plain is the candidate of effort 1.
	best, plain *candidate
}

// A candidate is the file of one effort.
type candidate struct {
	file       *spool.File
	effort     int
	warnings   layout.Warnings
	pattern    pattern.Report
	repetition repetition.Report
}

func (s *shrinker) status(text string) {
	if s.Status != nil {
		s.Status(text)
	}
}

func (s *shrinker) spoolBytes() int64 { return min(memory.Budget(s.Memory)/64, 8<<20) }

func (s *shrinker) newRecords() *spool.Records {
	records := spool.NewRecords(s.spoolBytes())
	s.spools = append(s.spools, records)
	return records
}

func all(records *spool.Records) layout.Source { return records.Range(0, records.Size()) }

// search makes the candidates. The first is made while the input is read.
func (s *shrinker) search(src layout.Source) error {
	s.Filter.Limits, s.Filter.Warnings = s.Limits, s.Warnings
	s.filtered = s.newRecords()
	s.shapes = s.filtered
	first := func(dst layout.Sink, src layout.Source) error {
		if !s.NoVerify || s.Effort > 1 {
			dst = tee(dst, s.filtered)
		}
		dst = tee(dst, layout.SinkFunc(s.watchZeroSteps))
		return filter.Run(dst, src, s.Filter)
	}
	if s.Fracture != nil {
		if err := s.fracture(src); err != nil {
			return err
		}
		first, src = layout.Copy, all(s.shapes)
	}
	for effort := 1; effort <= s.Effort; effort++ {
		if err := s.try(effort, src, first); err != nil {
			return err
		}
		s.status("searching for patterns")
		first, src = layout.Copy, all(s.shapes)
	}
	return nil
}

// watchZeroSteps forbids copying an input that KLayout would read with fewer
// coincident copies than it has.
func (s *shrinker) watchZeroSteps(record layout.Record) error {
	e, ok := record.(*layout.Element)
	if !ok || e.Rep == nil || !s.MayCopy {
		return nil
	}
	var zero geom.Point
	s.MayCopy = (e.Rep.N < 2 || e.Rep.A != zero) && (e.Rep.M < 2 || e.Rep.B != zero)
	for i := 1; i < len(e.Rep.Offsets) && s.MayCopy; i++ {
		s.MayCopy = e.Rep.Offsets[i] != e.Rep.Offsets[i-1]
	}
	return nil
}

func tee(a, b layout.Sink) layout.Sink {
	return layout.SinkFunc(func(record layout.Record) error { return cmp.Or(b.Write(record), a.Write(record)) })
}

func (s *shrinker) fracture(src layout.Source) error {
	options := *s.Fracture
	options.Memory, options.Limits, options.Warnings = s.Memory, s.Limits, s.Warnings
	s.shapes, s.report.Fracture = s.newRecords(), &fracture.Report{}
	stages := []layout.Stage{func(dst layout.Sink, src layout.Source) error { return filter.Run(tee(dst, s.filtered), src, s.Filter) }}
	if options.Scan { // Otherwise rectmap alone makes the same shots.
		scanning := options
		options.Merge = false
		stages = append(stages, func(dst layout.Sink, src layout.Source) error {
			_, err := fracture.Monotone(dst, src, scanning)
			return err
		})
	}
	return pipe.Chain(s.shapes, src, append(stages, func(dst layout.Sink, src layout.Source) (err error) {
		*s.report.Fracture, err = fracture.Rectmap(dst, src, options)
		return err
	})...)
}

// try makes the file of one effort, and keeps it if it is the smallest so far.
func (s *shrinker) try(effort int, src layout.Source, first layout.Stage) error {
	c := &candidate{file: spool.New(s.spoolBytes()), effort: effort}
	s.spools = append(s.spools, c.file)
	mining, arranging, writing := s.Pattern, s.Repetition, s.Output
	mining.Effort, arranging.Effort, writing.Effort = effort, effort, effort
	mining.Memory, arranging.Memory, writing.Memory = s.Memory, s.Memory, s.Memory
	mining.Warnings, arranging.Warnings, writing.Warnings = &c.warnings, &c.warnings, &c.warnings
	mining.Limits, mining.Types, writing.Limits = s.Limits, arranging.Types, s.Limits
	writer, err := output.NewWriter(c.file, writing)
	if err != nil {
		return err
	}
	err = pipe.Chain(writer, src, first,
		func(dst layout.Sink, src layout.Source) (err error) {
			c.pattern, err = pattern.Run(dst, src, mining)
			return err
		},
		func(dst layout.Sink, src layout.Source) (err error) {
			c.repetition, err = repetition.Run(dst, src, arranging)
			return err
		})
	if err == nil {
		err = writer.Close()
	}
	if effort == 1 {
		s.plain = c
	}
	if err == nil && (s.best == nil || c.file.Size() <= s.best.file.Size()) {
		s.best = c
	}
	return err
}

// choose returns the input if that will do and is smaller, and otherwise the
// best candidate once it has been verified.
func (s *shrinker) choose(src *input.File) (io.Reader, error) {
	best := s.best
	s.report.Effort, s.report.Pattern, s.report.Repetition = best.effort, best.pattern, best.repetition
	if s.MayCopy && src.Format == "OASIS" && !src.DroppedContext {
		original, err := src.Seekable()
		if err != nil {
			return nil, err
		}
		if original.Size() < best.file.Size() && s.valid(original) {
			s.report.Copied = true
			return io.NewSectionReader(original, 0, original.Size()), nil
		}
	}
	for _, w := range best.warnings.List() {
		// Without mined patterns, a warning has the input's count and cell.
		for _, plain := range s.plain.warnings.List() {
			if plain.What == w.What {
				w = plain
			}
		}
		s.Warnings.Add(w.What, w.Count, func() string { return w.Example })
	}
	if !s.NoVerify {
		s.status("verifying")
		if err := s.verify(best.file); err != nil {
			return nil, err
		}
	}
	return io.NewSectionReader(best.file, 0, best.file.Size()), nil
}

func (s *shrinker) valid(file *io.SectionReader) bool {
	raw, err := input.NewRaw("the input", file, file.Size(), input.Options{Limits: s.Limits})
	if err != nil {
		return false
	}
	_, violations, err := raw.Check(nil)
	return errors.Join(err, raw.Close()) == nil && violations == 0
}
