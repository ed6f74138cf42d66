package dxf

import (
	"context"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// What the reader's parts take in memory, with room for the garbage collector.
const (
	tagBytes    = 64
	entityBytes = 400
	vertexBytes = 80
)

// A budget refuses a drawing that does not fit in memory. A small file can be
// one, through blocks within blocks. It also has the context, which bounds the time.
type budget struct {
	ctx         context.Context
	spent, most int64
}

// check reports whether there is room for that many more bytes.
func (b *budget) check(bytes int64, line int) error {
	if bytes <= b.most-b.spent {
		return b.ctx.Err()
	}
	over := &layout.LimitError{What: "bytes of drawing in memory", Flag: "memory", Found: uint64(b.spent) + uint64(bytes), Limit: uint64(b.most)}
	return &layout.InputError{Offset: -1, Line: line, Err: over}
}

func (b *budget) spend(bytes int64, line int) error {
	err := b.check(bytes, line)
	if err == nil {
		b.spent += bytes
	}
	return err
}
