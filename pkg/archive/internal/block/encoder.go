package block

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// breadths are the numbers of contexts, by effort.
var breadths = [...]int{layout.Fast: 4, layout.Balanced: 9, layout.Smallest: coder.MaxContexts}

// Fallback hears of each failed attempt. Tests set it, to find what would cost only bytes.
var Fallback = func(error) {}

// An Encoder has parts, and the plans for their elements.
type Encoder struct {
	// Overlap has a second goroutine verify the bytes as they are written. That
	// takes about half the time and twice the memory.
	Overlap bool

	ctx    context.Context
	parts  []*Part
	plans  []*plan
	effort layout.Effort
}

// Prepare does all the work on a block that needs no other block. It looks for
// patterns, which takes much memory, in parts of at most mostMined copies.
func Prepare(ctx context.Context, parts []*Part, effort layout.Effort, mostMined int64) *Encoder {
	e := &Encoder{ctx: ctx, parts: parts, plans: make([]*plan, len(parts)), effort: effort}
	planner := planner{ctx: ctx, effort: effort, mostMined: mostMined}
	for i, part := range parts {
		if part.Kind != Elements {
			continue
		}
		err := coder.Try(func() { e.plans[i] = planner.plan(unmarshal(part.Data), part.Library) })
		if err != nil && ctx.Err() == nil {
			Fallback(err)
		}
		if err == nil && e.plans[i].isPlain() {
			e.plans[i] = nil // The part's bytes say as much, in less memory.
		}
	}
	return e
}

// An Encoded is a block that has been verified.
type Encoded struct {
	Header
	Data []byte
	// End is the state at the block's end.
	End *coder.State
}

// Encode codes the parts, starting from what start has learnt, and verifies the
// result. If a special model does not give a part back exactly, the general one takes over.
func (e *Encoder) Encode(start *coder.State, bases Bases) (*Encoded, error) {
	var err error
	for range 2 {
		if err := e.ctx.Err(); err != nil {
			return nil, err
		}
		var block *Encoded
		block, err = e.attempt(start, bases)
		if err == nil || e.ctx.Err() != nil {
			return block, err
		}
		Fallback(err)
		clear(e.plans)
	}
	return nil, fmt.Errorf("verification failed: %w", err)
}

func (e *Encoder) attempt(start *coder.State, bases Bases) (*Encoded, error) {
	block := &Encoded{Header: Header{Breadth: breadths[e.effort], Parts: len(e.parts)}}
	s := &session{Coder: coder.NewEncoder(e.ctx, start.Clone(), block.Breadth), bases: bases}
	verdict := make(chan error, 1)
	if e.Overlap {
		follow, drain := s.Relay()
		go func() {
			verdict <- e.verify(block, start, bases, follow)
			drain()
		}()
	}
	err := coder.Try(func() {
		for i, part := range e.parts {
			planned := e.plans[i]
			e.plans[i] = nil
			s.codePart(*part, planned)
		}
	})
	block.Data = s.Finish()
	s.Release()
	if e.Overlap {
		return block, cmp.Or(err, <-verdict)
	}
	if err != nil {
		return nil, err
	}
	return block, e.verify(block, start, bases, func(state *coder.State) *coder.Coder {
		return coder.NewDecoder(e.ctx, state, block.Breadth, block.Data, math.MaxInt64)
	})
}

// verify decodes a block, and gives it its end and the allowance that decoding takes.
func (e *Encoder) verify(block *Encoded, start *coder.State, bases Bases, open func(*coder.State) *coder.Coder) error {
	block.End = start.Clone()
	wanted := e.parts
	return coder.Try(func() {
		c := open(block.End)
		decode(c, len(e.parts), bases, func(part *Part) error {
			if !part.equal(wanted[0]) {
				return fmt.Errorf("cell %.200q does not come back as it was", wanted[0].Name)
			}
			wanted = wanted[1:]
			return nil
		})
		block.Allowance = c.Spent()
	})
}
