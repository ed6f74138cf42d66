package shrink

import (
	"context"
	"errors"
	"io"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/filter"
	"github.com/oasispipe/oasispipe/pkg/fracture"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
	"github.com/oasispipe/oasispipe/pkg/pattern"
	"github.com/oasispipe/oasispipe/pkg/repetition"
)

// smallInput is the size, in bytes of spooled records, up to which the default
// effort is measured against the fast one. On more, it wins by far.
const smallInput = 256 << 10

// A shrinker is one run.
type shrinker struct {
	Options
	ctx     context.Context
	report  Report
	closers []io.Closer

	check *check // nil without verification
	// again has the input for the lower efforts, or is nil if they are not tried.
	again *spool.Records
	// best is the smallest candidate, and fast that of the fast effort, or nil.
	best, fast *candidate
}

// A candidate is the file of one effort.
type candidate struct {
	file       *spool.File
	effort     layout.Effort
	warnings   layout.Warnings
	pattern    pattern.Report
	repetition repetition.Report
}

func (s *shrinker) close() (err error) {
	for _, closer := range s.closers {
		err = errors.Join(err, closer.Close())
	}
	return err
}

func (s *shrinker) status(text string) {
	if s.Status != nil {
		s.Status(text)
	}
}

func (s *shrinker) spoolBytes() int64 { return min(memory.Budget(s.Memory)/64, 16<<20) }

func (s *shrinker) newRecords() *spool.Records {
	records := spool.NewRecords(s.spoolBytes())
	s.closers = append(s.closers, records)
	return records
}

func all(records *spool.Records) layout.Source { return records.Range(0, records.Size()) }

// tap returns the stage that shows each record to a sink before it passes it on.
func tap(sink layout.Sink) layout.Stage {
	return func(dst layout.Sink, src layout.Source) error {
		return layout.Copy(layout.SinkFunc(func(record layout.Record) error {
			if err := sink.Write(record); err != nil {
				return err
			}
			return dst.Write(record)
		}), src)
	}
}

// search makes the candidates. That of the chosen effort is made while the input is read.
func (s *shrinker) search(src layout.Source) error {
	stages := []layout.Stage{s.filter}
	if !s.NoVerify {
		noting, err := s.startCheck()
		if err != nil {
			return err
		}
		stages = append(stages, tap(noting))
	}
	if s.Fracture != nil {
		stages = append(stages, s.fracturing()...)
	}
	if s.Effort > layout.Fast {
		s.again = s.newRecords()
		stages = append(stages, tap(layout.SinkFunc(s.keepForLowerEfforts)))
	}
	if err := s.try(s.Effort, src, stages...); err != nil {
		return err
	}
	for effort := s.Effort - 1; effort >= layout.Fast && s.again != nil; effort-- {
		s.status("trying less effort")
		if err := s.try(effort, all(s.again)); err != nil {
			return err
		}
	}
	return nil
}

func (s *shrinker) filter(dst layout.Sink, src layout.Source) error {
	err := filter.Run(dst, src, s.Filter)
	s.status("shrinking")
	return err
}

// keepForLowerEfforts spools the input while there is a reason to shrink it again:
// it is small, time does not count, or the warnings need a run without patterns.
func (s *shrinker) keepForLowerEfforts(record layout.Record) error {
	if s.again == nil {
		return nil
	}
	if s.again.Size() > smallInput && s.Effort < layout.Smallest && !s.AddCells {
		s.again = nil
		return nil
	}
	return s.again.Write(record)
}

func (s *shrinker) fracturing() (stages []layout.Stage) {
	cutting := *s.Fracture
	if cutting.Scan { // Otherwise rectmap alone makes the same shots.
		cutting.Merge = false
		stages = append(stages, func(dst layout.Sink, src layout.Source) error {
			_, err := fracture.Monotone(dst, src, *s.Fracture)
			return err
		})
	}
	return append(stages, func(dst layout.Sink, src layout.Source) error {
		report, err := fracture.Rectmap(dst, src, cutting)
		if err == nil && report.Total.Figures+report.Total.Unchanged == 0 {
			return errors.New("there is no shape to fracture on the chosen layers, so the mask would be empty; oasisstat lists the layers")
		}
		s.report.Fracture = &report
		return err
	})
}

// try makes the file of one effort from what the stages make of src, and keeps
// it if it is the smallest so far.
func (s *shrinker) try(effort layout.Effort, src layout.Source, stages ...layout.Stage) error {
	c := &candidate{file: spool.New(s.spoolBytes()), effort: effort}
	s.closers = append(s.closers, c.file)
	writing := s.Write
	writing.Effort = int(effort)
	writing.Warnings = &c.warnings
	writer, err := layoutfile.NewWriter(s.ctx, c.file, writing)
	if err != nil {
		return err
	}
	defer writer.Discard()

	// A writer that fails must not wait for the search to end.
	ctx, cancel := context.WithCancel(s.ctx)
	defer cancel()
	stages = append(stages, c.mining(ctx, s.Pattern), c.arranging(ctx, s.Repetition))
	if s.fault != nil {
		stages = append(stages, s.fault)
	}
	cancelling := layout.SinkFunc(func(record layout.Record) error {
		err := writer.Write(record)
		if err != nil {
			cancel()
		}
		return err
	})
	if err := pipe.ChainContext(s.ctx, cancelling, src, stages...); err != nil {
		return err
	}
	if err := writer.Close(); err != nil {
		return err
	}
	if effort == layout.Fast {
		s.fast = c
	}
	if s.best == nil || c.file.Size() < s.best.file.Size() {
		s.best = c
	}
	return nil
}

func (c *candidate) mining(ctx context.Context, options pattern.Options) layout.Stage {
	options.Effort = int(c.effort)
	options.Warnings = &c.warnings
	return func(dst layout.Sink, src layout.Source) (err error) {
		c.pattern, err = pattern.RunContext(ctx, dst, src, options)
		return err
	}
}

func (c *candidate) arranging(ctx context.Context, options repetition.Options) layout.Stage {
	options.Effort = int(c.effort)
	options.Warnings = &c.warnings
	return func(dst layout.Sink, src layout.Source) (err error) {
		c.repetition, err = repetition.RunContext(ctx, dst, src, options)
		return err
	}
}

// choose returns the original if that will do and is smaller, and otherwise the
// best candidate once it has been verified.
func (s *shrinker) choose() (io.Reader, error) {
	best := s.best
	s.report.Effort = best.effort
	s.report.Pattern = best.pattern
	s.report.Repetition = best.repetition
	if s.Original != nil && s.Original.Size() < best.file.Size() && s.originalWillDo() {
		s.report.Copied = true
		return s.original(), nil
	}
	s.passWarnings()
	if s.check != nil {
		s.status("verifying")
		if err := s.verify(best.file); err != nil {
			return nil, err
		}
	}
	return io.NewSectionReader(best.file, 0, best.file.Size()), nil
}

// passWarnings hands on those of the best candidate. A shape in a pattern cell is
// warned of once, so the counts and places are those of the fast candidate.
func (s *shrinker) passWarnings() {
	plain := map[string]layout.Warning{}
	if s.fast != nil {
		for _, w := range s.fast.warnings.List() {
			plain[w.What] = w
		}
	}
	for _, w := range s.best.warnings.List() {
		if counted, ok := plain[w.What]; ok {
			w = counted
		}
		s.Warnings.Add(w.What, w.Count, func() string { return w.Example })
	}
}
