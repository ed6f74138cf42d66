package bench

import (
	"context"
	"encoding/json"
	"fmt"
	"os"

	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

// An Input is a layout that has been read to its end.
type Input struct {
	Name, Path string
	// PlainOASIS says that KLayout can read the file as it is.
	PlainOASIS bool
	Warnings   []layout.Warning
}

// Read reads a layout once, so that a bad file is found before any is measured.
// That too is a process of its own, since a child's peak starts at its parent's.
func (b *Bench) Read(ctx context.Context, path string) (Input, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return Input{}, fmt.Errorf("%s is no regular file, and would have to be read many times", path)
	}
	b.ctx = ctx
	b.Status(path + ": reading")
	if _, err := b.run(b.job(jobSurvey), path, b.result()); err != nil {
		return Input{}, err
	}
	data, err := os.ReadFile(b.result())
	if err != nil {
		return Input{}, err
	}
	var in Input
	err = json.Unmarshal(data, &in)
	in.Name, in.Path = path, path
	return in, err
}

// survey is the job of Read.
func (j job) survey() error {
	var warnings layout.Warnings
	options := j.options
	options.Warnings = &warnings
	src, err := layoutfile.NewReader(j.ctx, j.last(), options)
	if err != nil {
		return err
	}
	if err := layout.Copy(layout.SinkFunc(func(layout.Record) error { return nil }), src); err != nil {
		return err
	}
	return json.NewEncoder(j.dst).Encode(Input{
		PlainOASIS: src.Format() == "OASIS" && src.Compression() == "",
		Warnings:   warnings.List(),
	})
}
