package bench

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/internal/samplechip"
	"github.com/oasispipe/oasispipe/pkg/archive"
	"github.com/oasispipe/oasispipe/pkg/compare"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
	"github.com/oasispipe/oasispipe/pkg/pattern"
	"github.com/oasispipe/oasispipe/pkg/repetition"
	"github.com/oasispipe/oasispipe/pkg/shrink"
)

// The jobs. Those of the stages have their commands' names.
const (
	jobSample      = "sample"
	jobSurvey      = "survey"
	jobGDSII       = "gdsii"
	jobSameLayout  = "same-layout"
	jobSameBytes   = "same-bytes"
	jobGzip        = "gzip"
	jobZstd        = "zstd"
	jobXZ          = "xz"
	jobInflate     = "inflate"
	jobRead        = "oasisread"
	jobLzpat       = "lzpat"
	jobRepenc      = "repenc"
	jobWrite       = "oasiswrite"
	jobEffort1     = "effort1"
	jobEffort2     = "effort2"
	jobEffort3     = "effort3"
	jobAddCells    = "add-cells"
	jobNoCBlocks   = "no-cblocks"
	jobPack        = "pack"
	jobPackExact   = "pack-exact"
	jobUnpackExact = "unpack-exact"
)

// A job is one step in the making.
type job struct {
	ctx    context.Context
	dst    io.Writer
	inputs []*file.Input
	// options are for reading, and their limits for all steps.
	options layoutfile.ReadOptions
}

var jobs = map[string]func(job) error{
	jobSample:      job.sample,
	jobSurvey:      job.survey,
	jobGDSII:       job.toGDSII,
	jobSameLayout:  job.sameLayout,
	jobSameBytes:   job.sameBytes,
	jobGzip:        compressing(func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriterLevel(w, 7) }),
	jobZstd:        compressing(betterZstd),
	jobXZ:          compressing(func(w io.Writer) (io.WriteCloser, error) { return file.Compress(w, ".xz", "") }),
	jobInflate:     job.inflate,
	jobRead:        converting("stream", layout.Copy),
	jobLzpat:       job.lzpat,
	jobRepenc:      converting("stream", repenc),
	jobWrite:       converting("oas", layout.Copy),
	jobEffort1:     shrinking(shrink.Options{Effort: layout.Fast}),
	jobEffort2:     shrinking(shrink.Options{Effort: layout.Balanced}),
	jobEffort3:     shrinking(shrink.Options{Effort: layout.Smallest}),
	jobAddCells:    shrinking(shrink.Options{AddCells: true}),
	jobNoCBlocks:   shrinking(shrink.Options{Write: layoutfile.WriteOptions{NoCBlocks: true}}),
	jobPack:        job.pack,
	jobPackExact:   job.packExact,
	jobUnpackExact: job.unpackExact,
}

// Job does one step of a benchmark, from the files at paths to dst. Each step is
// a process of its own, so that its peak memory can be measured.
func Job(ctx context.Context, name string, dst io.Writer, paths []string, options layoutfile.ReadOptions) (err error) {
	work := jobs[name]
	if work == nil || len(paths) == 0 {
		return fmt.Errorf("there is no job %q on %d files", name, len(paths))
	}
	j := job{ctx: ctx, dst: dst, options: options}
	defer func() {
		for _, in := range j.inputs {
			err = errors.Join(err, in.Close())
		}
	}()
	for _, path := range paths {
		in, err := file.Open(ctx, path, file.Options{})
		if err != nil {
			return err
		}
		j.inputs = append(j.inputs, in)
	}
	return work(j)
}

func (j job) last() *file.Input { return j.inputs[len(j.inputs)-1] }

func (j job) layout(in *file.Input) (*layoutfile.Reader, error) {
	return layoutfile.NewReader(j.ctx, in, j.options)
}

func (j job) write(format string, stage layout.Stage, src layout.Source) error {
	writer, err := layoutfile.NewWriter(j.ctx, j.dst, layoutfile.WriteOptions{Format: format, Limits: j.options.Limits})
	if err != nil {
		return err
	}
	defer writer.Discard()
	if err := stage(writer, src); err != nil {
		return err
	}
	return writer.Close()
}

func (j job) sample() error {
	const rows = 80 // about 200,000 shapes, which take long enough to be timed
	return j.write("gds", layout.Copy, samplechip.Chip(rows).Source())
}

func (j job) toGDSII() error {
	head, _ := j.last().Head() // Reading on gives any error again.
	if layoutfile.Identify(head) == "GDSII" {
		return j.inflate()
	}
	return converting("gds", layout.Copy)(j)
}

func converting(format string, stage layout.Stage) func(job) error {
	return func(j job) error {
		src, err := j.layout(j.last())
		if err != nil {
			return err
		}
		return j.write(format, stage, src)
	}
}

func (j job) lzpat() error {
	return converting("stream", func(dst layout.Sink, src layout.Source) error {
		_, err := pattern.Run(dst, src, pattern.Options{KeepHierarchy: true, Limits: j.options.Limits})
		return err
	})(j)
}

func repenc(dst layout.Sink, src layout.Source) error {
	_, err := repetition.Run(dst, src, repetition.Options{KeepHierarchy: true})
	return err
}

func shrinking(options shrink.Options) func(job) error {
	return func(j job) error {
		options.Limits = j.options.Limits
		src, err := j.layout(j.last())
		if err == nil && src.Format() == "OASIS" {
			options.Original, err = j.last().Seekable()
		}
		if err == nil {
			_, err = shrink.Run(j.ctx, j.dst, src, options)
		}
		return err
	}
}

func (j job) archive(add func(*archive.Writer, archive.Member) error) error {
	w, err := archive.NewWriter(j.ctx, j.dst, archive.WriterOptions{Limits: j.options.Limits})
	if err != nil {
		return err
	}
	defer w.Discard()
	if err := add(w, archive.Member{Name: "layout.gds", Format: "gds"}); err != nil {
		return err
	}
	return w.Close()
}

func (j job) pack() error {
	src, err := j.layout(j.last())
	if err != nil {
		return err
	}
	return j.archive(func(w *archive.Writer, m archive.Member) error { return w.AddLayout(m, src) })
}

func (j job) packExact() error {
	return j.archive(func(w *archive.Writer, m archive.Member) error { return w.AddBytes(m, j.last()) })
}

func (j job) unpackExact() error {
	data, err := j.last().Seekable()
	if err != nil {
		return err
	}
	r, err := archive.NewReader(j.ctx, data, data.Size(), archive.ReaderOptions{Limits: j.options.Limits})
	if err != nil {
		return err
	}
	original, err := r.Bytes("")
	if err == nil {
		_, err = io.Copy(j.dst, original)
	}
	return errors.Join(err, r.Close())
}

func betterZstd(w io.Writer) (io.WriteCloser, error) {
	return zstd.NewWriter(w, zstd.WithEncoderLevel(zstd.SpeedBetterCompression))
}

func compressing(open func(io.Writer) (io.WriteCloser, error)) func(job) error {
	return func(j job) error {
		packer, err := open(j.dst)
		if err != nil {
			return err
		}
		_, err = io.Copy(packer, j.last())
		return errors.Join(err, packer.Close())
	}
}

// inflate copies the input, whose compression opening has undone.
func (j job) inflate() error {
	_, err := io.Copy(j.dst, j.last())
	return err
}

func (j job) sameLayout() error {
	original, err := j.layout(j.inputs[0])
	if err != nil {
		return err
	}
	result, err := j.layout(j.last())
	if err != nil {
		return err
	}
	verdict, err := compare.Layouts(original, result, compare.Options{MaxDifferences: 1, Limits: j.options.Limits})
	if err == nil && !verdict.Equal {
		return fmt.Errorf("the result differs from the input: %v", verdict.Differences[0])
	}
	return err
}

func (j job) sameBytes() error {
	var sums [][]byte
	for _, in := range j.inputs {
		sum := sha256.New()
		if _, err := io.Copy(sum, in); err != nil {
			return err
		}
		sums = append(sums, sum.Sum(nil))
	}
	if j.last().Compression != "" || !bytes.Equal(sums[0], sums[len(sums)-1]) {
		return errors.New("unpacking gives other bytes than were packed")
	}
	return nil
}
