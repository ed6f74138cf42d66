package cli

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Inputs returns the arguments, or "-" if there are none. Standard input can
// be only one of them.
func (r *Run) Inputs() ([]string, error) {
	paths := r.Args().Slice()
	if len(paths) == 0 {
		return []string{"-"}, nil
	}
	if i := slices.Index(paths, "-"); i >= 0 && slices.Contains(paths[i+1:], "-") {
		return nil, errors.New("standard input can be only one of the inputs")
	}
	return paths, nil
}

// Each does one job for each path, in order and up to workers at once. A job
// has a Run of its own, with a share of --memory if that is given. When it
// ends, its inputs are closed, its outputs are completed or discarded, and its
// warnings, summary and error are printed. A failed job does not stop the rest.
//
// Each returns the jobs' errors, by index. End the command with Worst of them.
func (r *Run) Each(paths []string, workers int, work func(job *Run, i int) error) []error {
	errs := make([]error, len(paths))
	workers = max(min(workers, len(paths)), 1)
	free := make(chan struct{}, workers)
	var running sync.WaitGroup
	for i, path := range paths {
		free <- struct{}{}
		running.Go(func() {
			job := r.job(path, workers)
			r.progress.count(fmt.Sprintf("file %d of %d, ", i+1, len(paths)))
			errs[i] = job.complete(work(job, i))
			r.progress.aside(func() {
				job.printNotes(errs[i])
				printError(r.App.Name, errs[i])
			})
			<-free
		})
	}
	running.Wait()
	return errs
}

func (r *Run) job(path string, workers int) *Run {
	if isStandard(path) {
		path = "standard input"
	}
	return &Run{
		Context:  r.Context,
		Warnings: &layout.Warnings{},
		Limits:   r.Limits,
		Memory:   r.Memory / int64(workers),
		process:  r.process,
		subject:  path,
	}
}

// Worst ends a command with the worst status of its jobs, and prints nothing.
// The command's own outputs, such as a table or --report, are still completed.
func Worst(errs []error) error {
	worst := 0
	for _, err := range errs {
		worst = max(worst, Status(err))
	}
	switch worst {
	case exitError:
		return errJobFailed
	case exitCheckFailed:
		return ErrCheckFailed
	}
	return nil
}
