package patternname

import (
	"encoding/base32"
	"strconv"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/identity"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// contentLength characters of base 32 hold 65 bits.
	contentLength = 13
	// contentUnfold is how many repeated copies of one pattern are hashed singly.
	contentUnfold = 1 << 12
)

// ByContent names each pattern cell of a stored layout by a hash of its own
// content, for formats in which placements spell the name. Equal patterns get
// one name, and no pattern gets that of another cell.
type ByContent struct {
	stored  *store.Layout
	prefix  string
	next    int
	digests map[*hierarchy.Node]identity.Digest
	names   map[identity.Digest]string
	taken   map[string]bool
}

// NewByContent names the patterns of a finished layout. With a prefix, the
// names are that and a counter.
func NewByContent(stored *store.Layout, prefix string) (*ByContent, error) {
	c := &ByContent{
		stored: stored, prefix: prefix, digests: map[*hierarchy.Node]identity.Digest{},
		names: map[identity.Digest]string{}, taken: map[string]bool{},
	}
	for _, cell := range stored.BottomUp() {
		if !cell.Dissolves() {
			continue
		}
		sum := identity.Sum{Unfold: contentUnfold}
		err := stored.Elements(cell, func(e *layout.Element) error {
			sum.Add(c.Renamed(e))
			return nil
		})
		if err != nil {
			return nil, err
		}
		c.digests[cell] = sum.Digest(cell.Cell.Props)
		c.Name(c.digests[cell])
	}
	return c, CheckPrefix(prefix)
}

// Name returns the name for a content, and whether it has had none before.
func (c *ByContent) Name(digest identity.Digest) (name string, fresh bool) {
	if name, known := c.names[digest]; known {
		return name, false
	}
	for attempt := 0; ; attempt++ {
		if c.prefix != "" {
			c.next++
			name = c.prefix + strconv.Itoa(c.next)
		} else {
			name = "P" + base32.StdEncoding.EncodeToString(digest[:])[:contentLength]
		}
		if c.prefix == "" && attempt > 0 {
			name += "_" + strconv.Itoa(attempt)
		}
		if other := c.stored.Node(name); !c.taken[name] && (other == nil || other.Dissolves()) {
			c.names[digest], c.taken[name] = name, true
			return name, true
		}
	}
}

// Renamed returns e, or a copy that places its pattern under the final name.
func (c *ByContent) Renamed(e *layout.Element) *layout.Element {
	if e.Kind != layout.Placement {
		return e
	}
	digest, isPattern := c.digests[c.stored.Node(e.Cell)]
	if !isPattern {
		return e
	}
	renamed := *e
	renamed.Cell = c.names[digest]
	return &renamed
}

// WriteAll writes the layout with the final names, and equal patterns once.
func (c *ByContent) WriteAll(dst layout.Sink) error {
	if err := c.stored.WriteHead(dst); err != nil {
		return err
	}
	written := map[identity.Digest]bool{}
	renaming := layout.SinkFunc(func(record layout.Record) error {
		if e, ok := record.(*layout.Element); ok {
			record = c.Renamed(e)
		}
		return dst.Write(record)
	})
	for _, node := range c.stored.Cells() {
		cell := *node.Cell
		if digest, isPattern := c.digests[node]; isPattern {
			if written[digest] {
				continue
			}
			cell.Name, written[digest] = c.names[digest], true
		}
		if err := dst.Write(&cell); err != nil {
			return err
		}
		if err := layout.Copy(renaming, c.stored.Body(node)); err != nil {
			return err
		}
	}
	return nil
}
