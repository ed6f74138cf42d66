// Package pipe joins stages within one process.
package pipe

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Chain runs the stages at once, as a shell pipeline does, from src to dst.
func Chain(dst layout.Sink, src layout.Source, stages ...layout.Stage) error {
	return ChainContext(context.Background(), dst, src, stages...)
}

// ChainContext is Chain with a context. Once that has ended, each stage's next
// read or write fails. It returns when all stages have.
func ChainContext(ctx context.Context, dst layout.Sink, src layout.Source, stages ...layout.Stage) error {
	ctx, cancel := context.WithCancel(ctx)
	var started []*Reader
	defer func() {
		cancel() // A stage that only reads would not notice that the next has stopped.
		for _, stage := range slices.Backward(started) {
			stage.Close()
		}
	}()
	for _, stage := range stages {
		from := Source(ctx, src)
		running := Start(func(to layout.Sink) error { return stage(Sink(ctx, to), from) })
		started = append(started, running)
		src = running
	}
	return layout.Copy(dst, Source(ctx, src))
}

// Source returns a source that fails once the context has ended.
func Source(ctx context.Context, src layout.Source) layout.Source { return cancellable{ctx, src} }

type cancellable struct {
	ctx context.Context
	src layout.Source
}

func (c cancellable) Next() (layout.Record, error) {
	if err := c.ctx.Err(); err != nil {
		return nil, err
	}
	return c.src.Next()
}

// Sink returns a sink that fails once the context has ended.
func Sink(ctx context.Context, dst layout.Sink) layout.Sink {
	return layout.SinkFunc(func(record layout.Record) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		return dst.Write(record)
	})
}

// A parcel is sent when it holds this many points or the like. Records travel
// in parcels because a channel send costs as much as a small record.
const (
	parcelWeight = 32 << 10
	recordWeight = 32
	placeWeight  = 4 * parcelWeight
)

var errStopped = errors.New("the next stage stopped reading")

// A Reader is the layout.Source of what a running function writes.
type Reader struct {
	parcels chan []layout.Record
	stop    chan struct{}
	err     error // set before parcels is closed
	unread  Buffer
}

// Start runs produce in a goroutine, and returns the source of its records,
// which ends with its error. Close the source after use.
func Start(produce func(layout.Sink) error) *Reader {
	r := &Reader{parcels: make(chan []layout.Record, 4), stop: make(chan struct{})}
	go func() {
		defer close(r.parcels)
		w := &writer{to: r}
		r.err = produce(w)
		if r.err == nil {
			r.err = w.flush()
		}
		if r.err == nil {
			r.err = io.EOF
		}
	}()
	return r
}

// Next returns the next record.
func (r *Reader) Next() (layout.Record, error) {
	for len(r.unread) == 0 {
		parcel, open := <-r.parcels
		if !open {
			return nil, r.err
		}
		r.unread = parcel
	}
	return r.unread.Pop(), nil
}

// Close makes the function's next write fail, and waits for it to return.
func (r *Reader) Close() {
	close(r.stop)
	for range r.parcels { //nolint:revive // Draining is all there is to do.
	}
}

type writer struct {
	to     *Reader
	parcel []layout.Record
	weight int
}

func (w *writer) Write(record layout.Record) error {
	w.parcel = append(w.parcel, record)
	w.weight += recordWeight
	if e, ok := record.(*layout.Element); ok {
		w.weight += len(e.At) + len(e.Points)
		if e.Rep != nil {
			w.weight += len(e.Rep.Offsets)
		}
	}
	if w.weight < parcelWeight {
		return nil
	}
	return w.flush()
}

func (w *writer) flush() error {
	select {
	case <-w.to.stop:
		return errStopped
	default:
	}
	w.to.parcels <- w.parcel
	// One element may have a million positions. Its parcel takes several places in the queue.
	for range min(w.weight/placeWeight, cap(w.to.parcels)) {
		w.to.parcels <- nil
	}
	w.parcel, w.weight = nil, 0
	return nil
}
