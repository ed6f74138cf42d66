package layoutfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"sync"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Writer is a layout.Sink that writes one layout. End it with Close or Discard.
type Writer struct {
	ctx     context.Context
	options WriteOptions
	format  *format
	encoder encoder
	packer  io.Closer // or nil
	out     *gate
	order   hierarchy.Order
	ended   bool
	err     error
}

// NewWriter returns a Writer to w.
func NewWriter(ctx context.Context, w io.Writer, o WriteOptions) (*Writer, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	if w == nil {
		return nil, errors.New("the writer is nil")
	}
	f := named(cmp.Or(o.Format, oasisFormat.names[0]))
	if f == nil || f.create == nil {
		return nil, layout.UnsupportedError(fmt.Sprintf("unknown format %q; the formats are %s", o.Format, strings.Join(Formats(), ", ")))
	}
	writer := &Writer{ctx: ctx, options: o, format: f, out: &gate{ctx: ctx, to: w}}
	if err := writer.start(); err != nil {
		writer.Discard()
		return nil, err
	}
	return writer, nil
}

func (w *Writer) start() error {
	var to io.Writer = w.out
	if w.options.Compression != "" {
		packer, err := file.Compress(to, w.options.Compression, cmp.Or(w.options.Member, "layout."+w.format.names[0]))
		if err != nil {
			return err
		}
		to, w.packer = packer, packer
	}
	created, err := w.format.create(w.ctx, to, w.options)
	if err == nil {
		w.encoder = created
	}
	return err
}

// Write adds a record.
func (w *Writer) Write(record layout.Record) error {
	w.err = cmp.Or(w.err, w.ctx.Err())
	if w.err != nil {
		return w.err
	}
	w.err = w.write(record)
	return w.err
}

func (w *Writer) write(record layout.Record) error {
	if err := w.order.Add(record); err != nil {
		return err
	}
	// Each encoder validates elements, which are too many to do that twice.
	if _, isElement := record.(*layout.Element); !isElement {
		if err := layout.Validate(record); err != nil {
			return err
		}
	}
	if header, ok := record.(*layout.Header); ok {
		record = w.adjust(*header)
	}
	return w.encoder.Write(record)
}

func (w *Writer) adjust(header layout.Header) *layout.Header {
	if w.options.AddCells {
		header.AddCells, header.KeepHierarchy = true, false
	}
	if !w.format.verbatim && !header.AddCells {
		header.KeepHierarchy = true
	}
	if shard := header.Shard; shard.Count > 1 && !w.format.staged {
		w.options.Warnings.Add("the file holds one shard, not the whole layout; to join shards, give all their streams to oasiswrite", 1,
			func() string { return fmt.Sprintf("shard %d/%d", shard.Index, shard.Count) })
	}
	return &header
}

// Close writes the rest, and marks the layout as whole. Call it only if the
// layout is. It does not close the io.Writer.
func (w *Writer) Close() error {
	defer w.Discard()
	w.err = cmp.Or(w.err, w.ctx.Err(), w.order.End())
	if w.err != nil {
		return w.err
	}
	err := w.encoder.Close()
	w.encoder = nil
	if err == nil && w.packer != nil {
		err = w.packer.Close()
		w.packer = nil
	}
	w.err = err
	return err
}

// Discard frees the Writer and writes nothing more, so that no reader takes
// the output for a whole layout. After Close it does nothing.
func (w *Writer) Discard() {
	if w.ended {
		return
	}
	w.ended = true
	w.err = cmp.Or(w.err, fs.ErrClosed)
	w.out.shut()
	// With the gate shut, closing only frees, and its error tells nothing new.
	if quick, ok := w.encoder.(interface{ Discard() }); ok {
		quick.Discard()
	} else if w.encoder != nil {
		_ = w.encoder.Close()
	}
	if w.packer != nil {
		_ = w.packer.Close()
	}
}

// A gate lets bytes through until it is shut or its context ends. Encoders may
// write from goroutines of their own.
type gate struct {
	ctx context.Context
	mu  sync.Mutex
	to  io.Writer // nil once shut
}

func (g *gate) Write(p []byte) (int, error) {
	if err := g.ctx.Err(); err != nil {
		return 0, err
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.to == nil {
		return 0, fs.ErrClosed
	}
	return g.to.Write(p)
}

func (g *gate) shut() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.to = nil
}
