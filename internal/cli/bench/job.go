package bench

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/oasispipe/oasispipe/internal/file/input"
	"github.com/oasispipe/oasispipe/internal/file/output"
	"github.com/oasispipe/oasispipe/internal/samplechip"
	"github.com/oasispipe/oasispipe/pkg/compare"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/pattern"
	"github.com/oasispipe/oasispipe/pkg/repetition"
	"github.com/oasispipe/oasispipe/pkg/shrink"
)

// The jobs that are not named after a stage or a compression's ending.
const (
	jobSample = "sample"
	jobGDSII  = "gdsii"
	jobVerify = "verify"
	jobEffort = "effort"
)

// sampleRows makes the sample about 200,000 shapes.
const sampleRows = 80

// Job does one step of a benchmark, from the input files to dst. Each step is a
// process of its own, so that its peak memory can be measured.
func Job(name string, dst io.Writer, open func(int) (*input.Raw, error)) error {
	if name == jobSample {
		return write(dst, "gds", layout.Copy, samplechip.Chip(sampleRows).Source())
	}
	raw, err := open(0)
	if err != nil {
		return err
	}
	if strings.HasPrefix(name, ".") {
		return pack(dst, raw, name)
	}
	if name == jobGDSII && raw.Kind() == "GDSII" {
		_, err := raw.WriteTo(dst)
		return err
	}
	src, err := raw.Layout()
	if err != nil {
		return err
	}
	if effort, err := strconv.Atoi(strings.TrimPrefix(name, jobEffort)); err == nil {
		return shrinkAt(layout.Effort(effort), dst, src)
	}
	if name == jobVerify {
		return verify(src, open)
	}
	return stage(name, dst, src)
}

func stage(name string, dst io.Writer, src *input.File) error {
	switch name {
	case jobGDSII:
		src.Header.KeepHierarchy = true // Nothing else has seen the header yet.
		return write(dst, "gds", layout.Copy, src)
	case "oasisread":
		return write(dst, "stream", layout.Copy, src)
	case "oasiswrite":
		return write(dst, "oas", layout.Copy, src)
	case "lzpat":
		return write(dst, "stream", func(dst layout.Sink, src layout.Source) error {
			_, err := pattern.Run(dst, src, pattern.Options{})
			return err
		}, src)
	case "repenc":
		return write(dst, "stream", func(dst layout.Sink, src layout.Source) error {
			_, err := repetition.Run(dst, src, repetition.Options{})
			return err
		}, src)
	}
	return fmt.Errorf("unknown job %q", name)
}

func write(dst io.Writer, format string, stage layout.Stage, src layout.Source) error {
	writer, err := output.NewWriter(dst, output.Options{Format: format})
	if err == nil {
		err = stage(writer, src)
	}
	if err != nil {
		return err
	}
	return writer.Close()
}

// pack stands in for a compressor that is not installed, at about its level.
func pack(dst io.Writer, src io.Reader, ending string) (err error) {
	var packer io.WriteCloser
	switch ending {
	case ".gz":
		packer, err = gzip.NewWriterLevel(dst, 7)
	case ".zst":
		packer, err = zstd.NewWriter(dst, zstd.WithEncoderLevel(zstd.SpeedBetterCompression))
	default:
		packer, err = output.Compress(dst, ending)
	}
	if err != nil {
		return err
	}
	_, err = io.Copy(packer, src)
	return errors.Join(err, packer.Close())
}

func verify(original layout.Source, open func(int) (*input.Raw, error)) error {
	raw, err := open(1)
	if err != nil {
		return err
	}
	result, err := raw.Layout()
	if err != nil {
		return err
	}
	verdict, err := compare.Layouts(original, result, compare.Options{MaxDifferences: 1})
	if err == nil && !verdict.Equal {
		return fmt.Errorf("the result differs from the input: %v", verdict.Differences[0])
	}
	return err
}

// shrinkAt does what oasisshrink --no-verify does.
func shrinkAt(effort layout.Effort, dst io.Writer, src *input.File) (err error) {
	options := shrink.Options{Effort: effort, NoVerify: true}
	if src.Format == layout.OASIS.String() {
		if options.Original, err = src.Seekable(); err != nil {
			return err
		}
	}
	_, err = shrink.Run(context.Background(), dst, src, options)
	return err
}
