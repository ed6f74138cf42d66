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
	// again has the input for the rival recipes, or is nil if there are none.
	again          *spool.Records
	largeHasRivals bool
	// best is the smallest candidate, and plain one without mined patterns, or nil.
	best, plain *candidate
}

// A recipe is a way to shrink.
type recipe struct {
	effort   layout.Effort
	addCells bool
}

// A candidate is the file of one recipe.
type candidate struct {
	recipe
	file       *spool.File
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

// search makes the candidates. That of the chosen recipe is made while the input is read.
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
	chosen := recipe{s.Effort, s.AddCells}
	if len(s.rivals(true)) > 0 {
		s.again = s.newRecords()
		s.largeHasRivals = len(s.rivals(false)) > 0
		stages = append(stages, tap(layout.SinkFunc(s.keepForRivals)))
	}
	if err := s.try(chosen, src, stages...); err != nil || s.again == nil {
		return err
	}
	for _, rival := range s.rivals(s.again.UnsharedSize() <= smallInput) {
		s.status("trying a simpler way")
		if err := s.try(rival, all(s.again)); err != nil {
			return err
		}
	}
	return nil
}

// rivals returns the recipes to measure the chosen one against, so that neither
// more effort nor new cells make a file larger.
func (s *shrinker) rivals(small bool) (recipes []recipe) {
	needsCells := s.needsCells()
	for effort := s.Effort; effort >= layout.Fast; effort-- {
		if effort == layout.Fast && !small && !needsCells {
			break
		}
		if effort < s.Effort {
			recipes = append(recipes, recipe{effort, s.AddCells})
		}
		if s.AddCells && !needsCells && effort > layout.Fast {
			recipes = append(recipes, recipe{effort, false})
		}
	}
	return recipes
}

func (s *shrinker) filter(dst layout.Sink, src layout.Source) error {
	err := filter.Run(dst, src, s.Filter)
	s.status("shrinking")
	return err
}

// keepForRivals spools the input for as long as it has any.
func (s *shrinker) keepForRivals(record layout.Record) error {
	if s.again != nil && s.again.UnsharedSize() > smallInput && !s.largeHasRivals {
		spooled := s.again
		s.again = nil
		return spooled.Close()
	}
	if s.again == nil {
		return nil
	}
	return s.again.Write(record)
}

func (s *shrinker) fracturing() (stages []layout.Stage) {
	cutting := *s.Fracture
	if cutting.Scan { // Otherwise rectmap alone makes the same shots.
		cutting.Merge = false
		stages = append(stages, func(dst layout.Sink, src layout.Source) error {
			_, err := fracture.MonotoneContext(s.ctx, dst, src, *s.Fracture)
			return err
		})
	}
	return append(stages, func(dst layout.Sink, src layout.Source) error {
		report, err := fracture.RectmapContext(s.ctx, dst, src, cutting)
		if err == nil && report.Total.Figures+report.Total.Unchanged == 0 {
			return errors.New("there is no shape to fracture on the chosen layers, so the mask would be empty; oasisstat lists the layers")
		}
		s.report.Fracture = &report
		return err
	})
}

// try makes the file of one recipe from what the stages make of src, and keeps
// it if it is the smallest so far.
func (s *shrinker) try(r recipe, src layout.Source, stages ...layout.Stage) error {
	c := &candidate{file: spool.New(s.spoolBytes()), recipe: r}
	s.closers = append(s.closers, c.file)
	writing := s.Write
	writing.Effort = int(r.effort)
	writing.AddCells = r.addCells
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
	if r.effort == layout.Fast || !r.addCells {
		s.plain = c
	}
	if s.best == nil || c.file.Size() < s.best.file.Size() {
		s.best = c
	}
	return nil
}

func (c *candidate) mining(ctx context.Context, options pattern.Options) layout.Stage {
	options.Effort = int(c.effort)
	options.KeepHierarchy = !c.addCells
	options.Warnings = &c.warnings
	return func(dst layout.Sink, src layout.Source) (err error) {
		c.pattern, err = pattern.RunContext(ctx, dst, src, options)
		return err
	}
}

func (c *candidate) arranging(ctx context.Context, options repetition.Options) layout.Stage {
	options.Effort = int(c.effort)
	options.KeepHierarchy = !c.addCells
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
	// Of valid OASIS, the writer warns only of what other readers cannot take, which holds for a copy too.
	s.passWarnings()
	if s.Original != nil && s.Original.Size() < best.file.Size() && s.originalWillDo() {
		s.report.Copied = true
		return s.original(), nil
	}
	if s.check != nil {
		s.status("verifying")
		if err := s.verify(best.file); err != nil {
			return nil, err
		}
	}
	return io.NewSectionReader(best.file, 0, best.file.Size()), nil
}

// passWarnings hands on those of the best candidate. A shape in a pattern cell is
// warned of once, so the counts and places are those of the plain candidate.
func (s *shrinker) passWarnings() {
	plain := map[string]layout.Warning{}
	if s.plain != nil {
		for _, w := range s.plain.warnings.List() {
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
