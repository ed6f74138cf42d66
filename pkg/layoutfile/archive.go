package layoutfile

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"io"
	"path"
	"strings"

	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/archive"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/stream"
)

var archiveFormat = format{
	title:     "archive",
	names:     []string{"opk"},
	archive:   true,
	recognise: magic(archive.Magic),
	create:    createArchive,
}

// An exact member may be in any format, so openArchive refers to the table that has it.
func init() { archiveFormat.open = openArchive }

func openArchive(ctx context.Context, in *file.Input, o ReadOptions) (layout.Source, error) {
	data, err := in.Seekable()
	if err != nil {
		return nil, err
	}
	r, err := archive.NewReader(ctx, data, data.Size(), archive.ReaderOptions{Limits: o.Limits, Memory: o.Memory})
	if err != nil {
		return nil, err
	}
	in.Own(r)
	member, err := r.Find(o.Member)
	if err != nil {
		return nil, err
	}
	if !member.Exact {
		return r.Layout(member.Name)
	}
	// The whole member is checked first, since a reader need not read to its end.
	src, err := r.Bytes(member.Name)
	if err != nil {
		return nil, err
	}
	whole := in.NewSpool()
	if _, err := io.Copy(whole, src); err != nil {
		return nil, err
	}
	inner, err := file.NewInput(ctx, "", io.NewSectionReader(whole, 0, whole.Size()), file.Options{Memory: o.Memory})
	if err != nil {
		return nil, err
	}
	in.Own(inner)
	f, err := formatOf(inner)
	if err != nil {
		return nil, err
	}
	if f.archive {
		return nil, layout.UnsupportedError("the member is an archive itself; unpack it with oasispack -d")
	}
	return f.open(ctx, inner, o)
}

// An archiveEncoder writes an archive of one layout. Its original is the stream of its records.
type archiveEncoder struct {
	*stream.Writer
	ctx     context.Context
	records *spool.File
	out     io.Writer
	options WriteOptions
}

func createArchive(ctx context.Context, w io.Writer, o WriteOptions) (encoder, error) {
	records := spool.New(memory.Budget(o.Memory) / 32)
	return &archiveEncoder{Writer: stream.NewWriter(records), ctx: ctx, records: records, out: w, options: o}, nil
}

func (e *archiveEncoder) Close() error {
	return errors.Join(e.pack(), e.records.Close())
}

func (e *archiveEncoder) Discard() { _ = e.records.Close() } // Nothing in it is needed.

func (e *archiveEncoder) pack() error {
	if err := e.Writer.Close(); err != nil {
		return err
	}
	o := e.options
	name := cmp.Or(strings.TrimSuffix(o.Member, path.Ext(o.Member)), "layout") + ".oas"
	member := archive.Member{Name: name, Format: oasisFormat.names[0], Size: e.records.Size()}
	hash := sha256.New()
	if _, err := io.Copy(hash, file.Section(e.ctx, e.records, member.Size)); err != nil {
		return err
	}
	member.SHA256 = [sha256.Size]byte(hash.Sum(nil))
	w, err := archive.NewWriter(e.ctx, e.out, archive.WriterOptions{Effort: layout.Effort(o.Effort), Memory: o.Memory, Limits: o.Limits})
	if err != nil {
		return err
	}
	defer w.Discard()
	src := stream.NewReader(file.Section(e.ctx, e.records, member.Size), stream.ReaderOptions{Limits: o.Limits})
	if err := w.AddLayout(member, src); err != nil {
		return err
	}
	return w.Close()
}
