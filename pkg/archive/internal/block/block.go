// Package block codes the blocks of an archive. A block is a list of parts, each
// of which names the model that it needs. Whatever the model, a part comes
// back as the same bytes, and an encoder proves that by decoding.
package block

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/general"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/spelling"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Kind says how a Part is stored.
type Kind int

// The kinds. Their numbers are stored.
const (
	// Elements holds a cell's content, or some of it.
	Elements Kind = iota
	// Revision holds the content of Base, less Removed and with Data.
	Revision
	// Bytes holds any bytes.
	Bytes
	// Spelling holds the GDSII records of the content of Base.
	Spelling
	// Patch holds bytes that are much like those of Base.
	Patch

	kindCount
)

// HoldsBytes reports whether Data are a file's bytes, and not elements.
func (k Kind) HoldsBytes() bool { return k >= Bytes }

// HasBase reports whether the part builds on another.
func (k Kind) HasBase() bool { return k != Elements && k != Bytes }

// A Part is a piece of a member.
type Part struct {
	Kind Kind
	// Name is the name of the cell that the part starts.
	Name string
	// Records are the stream's records that come before the elements. A cell's lacks its name.
	Records string
	// Base is the number of an earlier part.
	Base int
	// Data and Removed are elements as content.Marshal gives them, or Data are bytes.
	Data, Removed []byte

	// Library tells an encoder of the cells that the elements place. It may be nil.
	Library content.Library
}

func (p *Part) equal(q *Part) bool {
	return p.Kind == q.Kind && p.Name == q.Name && p.Records == q.Records && p.Base == q.Base &&
		bytes.Equal(p.Data, q.Data) && bytes.Equal(p.Removed, q.Removed)
}

// A Header is what a decoder must know of a block beforehand.
type Header struct {
	// Breadth is how many contexts each decision mixes.
	Breadth int
	Parts   int
	// Allowance bounds what the block holds, in copies, vertices and the like.
	Allowance int64
}

// Bases gives the Data of parts in earlier blocks, with revisions applied.
type Bases func(part int) (data []byte, holdsBytes bool, err error)

const (
	kindField = coder.BlockFields + iota
	baseField
	modelField
)

// A session is the coding of one block.
type session struct {
	*coder.Coder
	bases Bases
	last  Part
}

// Decode hands each part of a block to take. It goes on learning in state.
func Decode(ctx context.Context, data []byte, header Header, state *coder.State, bases Bases, take func(*Part) error) error {
	if header.Breadth < 1 || header.Breadth > coder.MaxContexts {
		return errors.New("the number of contexts is out of range")
	}
	return coder.Try(func() {
		decode(coder.NewDecoder(ctx, state, header.Breadth, data, header.Allowance), header.Parts, bases, take)
	})
}

func decode(c *coder.Coder, parts int, bases Bases, take func(*Part) error) {
	s := &session{Coder: c, bases: bases}
	for range parts {
		coder.Check(take(s.codePart(Part{}, nil)))
	}
}

func (s *session) codePart(p Part, planned *plan) *Part {
	s.Spend(1)
	p.Kind = Kind(s.codeChoice(int(p.Kind), int(kindCount), kindField, "kind of part"))
	p.Name = general.Name(s.Coder, p.Name, s.last.Name)
	if !s.Flag(p.Records == s.last.Records, kindField, 0, 0) {
		s.last.Records = s.Text(p.Records, s.last.Records, 0)
	}
	p.Records = s.last.Records
	s.Spend(int64(len(p.Name)+len(p.Records)) / 32)
	if p.Kind.HasBase() {
		s.last.Base += int(s.Signed(int64(p.Base-s.last.Base), baseField, int64(p.Kind)))
		p.Base = s.last.Base
	}
	switch p.Kind {
	case Revision:
		p.Removed = s.codeData(p.Removed, nil)
		p.Data = s.codeData(p.Data, nil)
	case Bytes:
		p.Data = []byte(s.Text(string(p.Data), "", 0))
	case Spelling:
		p.Data = spelling.Code(s.Coder, p.Data, unmarshal(s.base(p.Base, false)))
	case Patch:
		p.Data = spelling.Patch(s.Coder, p.Data, s.base(p.Base, true))
	default:
		p.Data = s.codeData(p.Data, planned)
	}
	s.last.Name = p.Name
	return &p
}

func (s *session) base(number int, wantBytes bool) []byte {
	data, holdsBytes, err := s.bases(number)
	coder.Check(err)
	coder.Require(holdsBytes == wantBytes, "a part builds on one of the wrong kind")
	return data
}

// codeChoice codes one of the alternatives that this version knows. Later ones may add more.
func (s *session) codeChoice(choice, count int, f coder.Field, what string) int {
	number := s.Number(int64(choice), f, 0)
	if number >= int64(count) {
		coder.Check(layout.UnsupportedError(fmt.Sprintf("%s %d is unknown; a newer oasispipe may read it", what, number)))
	}
	return int(number)
}
