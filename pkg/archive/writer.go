package archive

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"reflect"
	"slices"

	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// WriterOptions adjust a Writer. The zero value works.
type WriterOptions struct {
	Effort layout.Effort
	// Memory is the number of bytes to stay within; 0 means half of the machine's.
	// A value that is given decides how large cells are cut, and so the output.
	Memory int64
	Limits layout.Limits
	// Base, if not nil, is an archive whose members come first. Its blocks are
	// copied as they are, and new members share what it holds.
	Base *Reader
}

// A Writer writes an archive. Nothing is written before Close, and by then
// every block has been decoded and compared with what went in. After an error,
// only Discard is of use.
type Writer struct {
	ctx     context.Context
	out     io.Writer
	options WriterOptions
	blocks  *blockWriter
	index   *partIndex
	members []newMember
	err     error
}

// A newMember is one whose parts may not have their numbers yet.
type newMember struct {
	Member
	parts []*newPart
}

// NewWriter returns a Writer to out. End it with Close or Discard.
func NewWriter(ctx context.Context, out io.Writer, options WriterOptions) (*Writer, error) {
	effort, err := options.Effort.Resolve()
	if err = errors.Join(err, options.Limits.Validate(), memory.Check(options.Memory)); err != nil {
		return nil, err
	}
	options.Effort = effort
	w := &Writer{ctx: ctx, out: out, options: options, blocks: newBlockWriter(ctx, options)}
	w.index = newPartIndex(w.blocks, options.Base)
	if options.Base != nil {
		if err := w.blocks.copyFrom(options.Base.blocks); err != nil {
			w.Discard()
			return nil, err
		}
	}
	return w, nil
}

// AddLayout adds a layout. The member's Size and SHA256 are the caller's word
// about the file that it came from, and its Exact does not count.
func (w *Writer) AddLayout(member Member, src layout.Source) error {
	member.Exact = false
	return w.add(member, func(m *newMember) error { return w.addCells(m, src) })
}

// AddBytes adds any file, to come back bit for bit. It packs GDSII best. The
// member's Exact, Size and SHA256 are filled in.
func (w *Writer) AddBytes(member Member, r io.Reader) error {
	member.Exact = true
	return w.add(member, func(m *newMember) error { return w.addFile(m, r) })
}

func (w *Writer) add(member Member, addParts func(*newMember) error) error {
	if w.err != nil {
		return w.err
	}
	if err := checkName(member.Name); err != nil {
		return err
	}
	if member.Size < 0 || len(member.Format) > maxName {
		return fmt.Errorf("member %.200q has a negative size or too long a format", member.Name)
	}
	m := newMember{Member: member}
	w.err = addParts(&m)
	if w.err == nil {
		w.err = w.blocks.flush()
	}
	w.members = append(w.members, m)
	return w.err
}

// Close writes the archive. It does not close the io.Writer.
func (w *Writer) Close() error {
	defer w.Discard()
	if w.err != nil {
		return w.err
	}
	entries, err := w.blocks.finish()
	if err != nil {
		return err
	}
	c := &catalog{blocks: entries}
	if w.options.Base != nil {
		c.members = append(c.members, w.options.Base.catalog.members...)
	}
	for _, m := range w.members {
		c.members = append(c.members, m.entry())
	}
	head := c.marshal()
	if err := verifyCatalog(head, c); err != nil {
		return err
	}
	if _, err := w.out.Write(head); err != nil {
		return err
	}
	return w.blocks.writeTo(w.out)
}

func (m *newMember) entry() memberEntry {
	entry := memberEntry{Member: m.Member}
	hash := sha256.New()
	for _, part := range m.parts {
		entry.addPart(part.number)
		hash.Write(appendPartHash(nil, part.name, part.records, part.digest))
	}
	if !m.Exact {
		entry.check = check(hash.Sum(nil))
	}
	return entry
}

func verifyCatalog(head []byte, want *catalog) error {
	got, err := readCatalog(bytes.NewReader(head), int64(len(head)))
	if err != nil {
		return fmt.Errorf("verification failed: %w", err)
	}
	sameBlock := func(a, b blockEntry) bool {
		a.offset = b.offset
		return a == b
	}
	if !reflect.DeepEqual(got.members, want.members) || !slices.EqualFunc(got.blocks, want.blocks, sameBlock) {
		return errors.New("verification failed: the catalog does not come back as it was")
	}
	return nil
}

// Discard frees the Writer and writes nothing. After Close it does nothing.
func (w *Writer) Discard() {
	w.err = cmp.Or(w.err, fs.ErrClosed)
	w.blocks.close()
}
