package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

// A Writer is a layout.Sink whose Close marks the layout as whole.
type Writer interface {
	layout.Sink
	io.Closer
}

func isStandard(path string) bool { return path == "" || path == "-" }

// create starts an output that no other output goes to.
func (r *Run) create(path string) (out *file.Output, err error) {
	if isStandard(path) {
		out = file.Stdout()
	} else if out, err = file.Create(path); err != nil {
		return nil, err
	}
	if err := r.claims.add(out); err != nil {
		out.Discard()
		return nil, err
	}
	r.outputs = append(r.outputs, out)
	if out.IsStdout() && r.stdout.judged {
		out.Wrap(r.stdout.outlasting)
	}
	if out.IsTerminal() {
		r.progress.stop()
		out.Wrap(newPrintableWriter)
	}
	return out, nil
}

// CreateText starts a file that is no layout, or standard output if path is
// empty or "-". It must not replace an input. It is compressed if its name asks
// for that, and not buffered. On a terminal, control characters are escaped.
func (r *Run) CreateText(path string) (*file.Output, error) {
	if err := r.refuseOverwriting(path); err != nil {
		return nil, err
	}
	// Such a name is most likely that of a layout, typed in the wrong place.
	if format, _, _ := layoutfile.ByName(path); isTapeOut(format) {
		return nil, fmt.Errorf("%s is the name of a layout, but this output is none; give it another ending", path)
	}
	out, err := r.create(path)
	if err != nil {
		return nil, err
	}
	return out, out.CompressByName()
}

// CreateBinary starts a file that takes bytes as they are, and refuses a
// terminal. It may replace an input only if it is -o or a job's own.
func (r *Run) CreateBinary(path string) (*file.Output, error) {
	if path != r.String("output") && r.subject == "" {
		if err := r.refuseOverwriting(path); err != nil {
			return nil, err
		}
	}
	out, err := r.create(path)
	if err == nil && out.IsTerminal() {
		return nil, errors.New("the output is binary; send it to a file with -o, or to a pipe")
	}
	return out, err
}

// OutputOptions returns the options for writing a layout to path. The format
// is that of --format, else the one that the name ends in, else standard. An
// ending such as .svg becomes a format that layoutfile refuses.
func (r *Run) OutputOptions(path, standard string) layoutfile.WriteOptions {
	options, err := r.outputOptions(path, standard)
	if err != nil {
		uncompressed, _ := file.SplitCompression(path)
		options.Format = filepath.Ext(uncompressed)[1:]
	}
	return options
}

func (r *Run) outputOptions(path, standard string) (layoutfile.WriteOptions, error) {
	options, err := layoutfile.WriteOptions{
		Format:      r.String("format"),
		AddCells:    (r.Bool("add-cells") || r.String("prefix") != "") && !r.Bool("keep-hierarchy"),
		Prefix:      r.String("prefix"),
		KeepContext: r.Bool("keep-context"),
		NoCBlocks:   r.Bool("no-cblock"),
		Effort:      r.Int("effort"),
		Settings:    r.settings(layoutfile.WriteSettings()),
		Memory:      r.Memory,
		Limits:      r.Limits,
		Warnings:    r.Warnings,
	}.ForPath(path)
	options.Format = cmp.Or(options.Format, standard)
	r.warnOfMisnaming(path, options.Format)
	return options, err
}

// warnOfMisnaming warns if --format overrules a name by which other tools would
// take the file for OASIS or GDSII.
func (r *Run) warnOfMisnaming(path, format string) {
	promised, _, _ := layoutfile.ByName(path)
	written, _, _ := layoutfile.ByName("." + format)
	if isTapeOut(promised) && written != "" && written != promised {
		r.Warnings.Add("--format is not the format that the output's name ends in", 1, func() string { return path })
	}
}

func isTapeOut(format string) bool { return format == "oas" || format == "gds" }

// CreateLayout starts a layout file with the OutputOptions for it.
func (r *Run) CreateLayout(path, standard string) (layout.Sink, error) {
	options, err := r.outputOptions(path, standard)
	if err != nil {
		return nil, err
	}
	out, err := r.CreateBinary(path)
	if err != nil {
		return nil, err
	}
	writer, err := layoutfile.NewWriter(context.Background(), out, options)
	if err != nil {
		return nil, err
	}
	r.CloseOnSuccess(writer)
	return writer, nil
}

// CloseOnSuccess has a writer mark its layout as whole once nothing else can fail.
func (r *Run) CloseOnSuccess(writer Writer) { r.writers = append(r.writers, writer) }
