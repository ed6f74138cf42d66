package archive

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// ReaderOptions adjust a Reader. The zero value works.
type ReaderOptions struct {
	Limits layout.Limits
	// Memory is the number of bytes to stay within; 0 means half of the machine's.
	// A block that needs more gives a *layout.LimitError.
	Memory int64
}

// A Reader reads the members of an archive. It decodes only the blocks that a
// member needs, and each once. Use it from one goroutine at a time.
type Reader struct {
	catalog *catalog
	members []Member
	// byName has the index of each member, and under "" that of the only file's last revision.
	byName map[string]int
	blocks *blockReader
	limits layout.Limits
}

// NewReader reads the catalog of an archive of the given size. Close the Reader after use.
func NewReader(ctx context.Context, r io.ReaderAt, size int64, options ReaderOptions) (*Reader, error) {
	if err := errors.Join(options.Limits.Validate(), memory.Check(options.Memory)); err != nil {
		return nil, err
	}
	c, err := readCatalog(r, size)
	if err != nil {
		return nil, err
	}
	blocks := newBlockReader(ctx, io.NewSectionReader(r, 0, size), c.blocks, options)
	members, byName := uniqueMembers(c.members)
	return &Reader{catalog: c, members: members, byName: byName, blocks: blocks, limits: options.Limits}, nil
}

// uniqueMembers numbers the members whose name a later one has taken.
func uniqueMembers(entries []memberEntry) ([]Member, map[string]int) {
	last := map[string]int{}
	for i, entry := range entries {
		last[entry.Name] = i
	}
	if len(last) == 1 {
		last[""] = len(entries) - 1
	}
	members := make([]Member, len(entries))
	revisions := map[string]int{}
	for i, entry := range entries {
		members[i] = entry.Member
		plain, compression := file.SplitCompression(entry.Name)
		stem := strings.TrimSuffix(plain, path.Ext(plain))
		for last[members[i].Name] != i {
			revisions[entry.Name]++
			members[i].Name = fmt.Sprintf("%s~%d%s%s", stem, revisions[entry.Name], path.Ext(plain), compression)
			if _, taken := last[members[i].Name]; !taken {
				last[members[i].Name] = i
			}
		}
	}
	return members, last
}

// Members lists the members in the order in which they were added.
func (r *Reader) Members() []Member { return slices.Clone(r.members) }

// Find returns the member of that name. The empty name stands for the only
// member, or for the last revision if all have one name.
func (r *Reader) Find(name string) (Member, error) {
	i, err := r.index(name)
	if err != nil {
		return Member{}, err
	}
	return r.members[i], nil
}

func (r *Reader) index(name string) (int, error) {
	if i, known := r.byName[name]; known {
		return i, nil
	}
	const shown = 5
	var names []string
	for _, m := range r.members[:min(len(r.members), shown)] {
		names = append(names, fmt.Sprintf("%.200q", m.Name))
	}
	if len(r.members) > shown {
		names = append(names, "...")
	}
	has := fmt.Sprintf("%d members (%s)", len(r.members), strings.Join(names, ", "))
	if len(r.members) == 1 {
		has = "only " + names[0]
	}
	if name == "" {
		return 0, file.ChoiceError("the archive has " + has + "; name one as ARCHIVE:MEMBER")
	}
	return 0, file.ChoiceError(fmt.Sprintf("the archive has no member %.200q, but %s", name, has))
}

// Size returns the number of bytes that the archive has if it is whole.
func (r *Reader) Size() int64 {
	if n := len(r.catalog.blocks); n > 0 {
		return r.catalog.blocks[n-1].offset + r.catalog.blocks[n-1].size
	}
	return int64(len(r.catalog.marshal()))
}

// Prefetch starts to decode, on all cores, what the members of these names need.
func (r *Reader) Prefetch(names ...string) {
	var spans []span
	for _, name := range names {
		if i, err := r.index(name); err == nil {
			spans = append(spans, r.catalog.members[i].spans...)
		}
	}
	r.blocks.prefetch(spans)
}

// Close frees the Reader's memory and temporary file.
func (r *Reader) Close() error { return r.blocks.close() }

// start returns a member of the wanted kind, and begins to decode its blocks.
func (r *Reader) start(name string, exact bool) (*memberEntry, error) {
	i, err := r.index(name)
	if err != nil {
		return nil, err
	}
	m := &r.catalog.members[i]
	switch {
	case m.Exact && !exact:
		return nil, file.ChoiceError(fmt.Sprintf("member %.200q is stored as bytes, not as a layout", m.Name))
	case !m.Exact && exact:
		return nil, file.ChoiceError(fmt.Sprintf("member %.200q is stored as a layout, not as bytes", m.Name))
	}
	r.blocks.prefetch(m.spans)
	return m, nil
}

// Layout returns the records of a member that is not Exact. The source gives
// io.EOF only once the member's checksum has proved right.
func (r *Reader) Layout(name string) (layout.Source, error) {
	m, err := r.start(name, false)
	if err != nil {
		return nil, err
	}
	return &layoutSource{reader: r, member: m, parts: partQueue{spans: m.spans}, hash: sha256.New()}, nil
}

// A partQueue gives the numbers of a member's parts in turn.
type partQueue struct {
	spans []span
	taken int
}

func (q *partQueue) next() (number int, ok bool) {
	for len(q.spans) > 0 && q.taken == q.spans[0].count {
		q.spans = q.spans[1:]
		q.taken = 0
	}
	if len(q.spans) == 0 {
		return 0, false
	}
	q.taken++
	return q.spans[0].first + q.taken - 1, true
}

var errMember = errors.New("the member is damaged: its checksum is wrong")

type layoutSource struct {
	reader *Reader
	member *memberEntry
	parts  partQueue
	hash   hash.Hash
	order  hierarchy.Order
	ready  []layout.Record
	// copies counts the positions so far, since a member may name a part many times.
	copies uint64
	err    error
}

func (s *layoutSource) Next() (layout.Record, error) {
	for len(s.ready) == 0 && s.err == nil {
		s.err = s.readPart()
	}
	if s.err != nil {
		return nil, s.err
	}
	record := s.ready[0]
	s.ready[0] = nil
	s.ready = s.ready[1:]
	return record, nil
}

func (s *layoutSource) readPart() error {
	number, ok := s.parts.next()
	if !ok {
		if check(s.hash.Sum(nil)) != s.member.check || s.copies == 0 {
			return errMember
		}
		return io.EOF
	}
	part, data, err := s.reader.blocks.part(number)
	if err != nil {
		return err
	}
	if part.kind.HoldsBytes() {
		return errMember
	}
	s.hash.Write(appendPartHash(nil, part.name, part.records, sha256.Sum256(data)))
	s.ready, err = content.Records(append([]byte(part.records), data...), s.reader.limits)
	if err != nil {
		return err
	}
	s.copies++
	for _, record := range s.ready {
		if err := s.admit(record, part.name); err != nil {
			return &layout.InputError{Offset: -1, Cell: part.name, Err: err}
		}
	}
	return s.reader.limits.CheckCopies(s.copies)
}

// admit completes a record, and checks what stages rely on.
func (s *layoutSource) admit(record layout.Record, cell string) error {
	switch record := record.(type) {
	case *layout.Cell:
		record.Name = cell
		if err := s.reader.limits.CheckString(uint64(len(cell))); err != nil {
			return err
		}
	case *layout.Element:
		s.copies += uint64(len(record.At))
		if err := record.Validate(); err != nil {
			return err
		}
		if err := wire.Normalize(record); err != nil {
			return err
		}
	}
	return s.order.Add(record)
}

// Bytes returns the bytes of an Exact member. The reader gives io.EOF only once
// their SHA-256 has proved right.
func (r *Reader) Bytes(name string) (io.Reader, error) {
	m, err := r.start(name, true)
	if err != nil {
		return nil, err
	}
	return &byteSource{blocks: r.blocks, member: m, parts: partQueue{spans: m.spans}, hash: sha256.New()}, nil
}

// A byteSource reads an exact member.
type byteSource struct {
	blocks    *blockReader
	member    *memberEntry
	parts     partQueue
	hash      hash.Hash
	size      int64
	assembler assembler
	ready     []byte
	err       error
}

func (s *byteSource) Read(p []byte) (int, error) {
	for len(s.ready) == 0 && s.err == nil {
		s.err = s.readPart()
	}
	if s.err != nil {
		return 0, s.err
	}
	n := copy(p, s.ready)
	s.ready = s.ready[n:]
	return n, nil
}

func (s *byteSource) readPart() error {
	number, ok := s.parts.next()
	if !ok {
		if [sha256.Size]byte(s.hash.Sum(nil)) != s.member.SHA256 || s.size != s.member.Size {
			return errMember
		}
		return io.EOF
	}
	part, data, err := s.blocks.part(number)
	if err != nil {
		return err
	}
	if !part.kind.HoldsBytes() {
		return errMember
	}
	opening := s.assembler.before(part.name, part.records, data)
	if part.records == datesRole {
		return nil
	}
	if opening != nil {
		data = append(opening, data...)
	}
	s.size += int64(len(data))
	if s.size > s.member.Size {
		return errMember
	}
	s.hash.Write(data)
	s.ready = data
	return nil
}
