package archive

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"io"
	"slices"
	"strconv"

	"github.com/klauspost/compress"

	"github.com/oasispipe/oasispipe/pkg/archive/internal/block"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/spelling"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// The roles of parts in an exact member stand in their Records. A part without one is plain bytes.
const (
	// datesRole marks the dates of the cells that follow.
	datesRole = "d"
	// cellRole marks bytes that follow a BGNSTR with the next date, and a STRNAME with the part's name.
	cellRole = "c"
)

const (
	// gdsiiCopyBytes is the size of a rectangle in GDSII.
	gdsiiCopyBytes = 64
	// smallCellBytes is the size up to which a cell may belong to a library.
	smallCellBytes = libraryCellCopies * gdsiiCopyBytes
)

// predictedBytes is how much of a file that is no GDSII goes to the slow model of bytes, by effort.
var predictedBytes = [...]int64{layout.Fast: 1 << 14, layout.Balanced: 1 << 23, layout.Smallest: 1 << 30}

// An exactFile is an exact member in the making.
type exactFile struct {
	*Writer
	library *library
	// plainBytes and plainPieces count what lies outside the cells.
	plainBytes  int64
	plainPieces int
}

// A tap hashes and counts what is read, and keeps the first error, which a look ahead may hide.
type tap struct {
	r    io.Reader
	hash io.Writer
	size int64
	err  error
}

func (t *tap) Read(p []byte) (n int, err error) {
	if t.err == nil {
		n, t.err = t.r.Read(p)
	}
	t.size += int64(n)
	_, err = t.hash.Write(p[:n])
	return n, cmp.Or(t.err, err)
}

func (w *Writer) addFile(m *newMember, r io.Reader) error {
	w.blocks.fitParts(0)
	hash := sha256.New()
	in := &tap{r: r, hash: hash}
	// The spelling takes as much memory again as the content.
	scanner := spelling.NewScanner(in, int(w.blocks.partLimit/3)*gdsiiCopyBytes)
	f := &exactFile{Writer: w, library: newLibrary(w.blocks.partLimit)}
	// Large cells wait until the library is known, wherever in the file that stands.
	type waiting struct {
		place int
		piece spelling.Piece
		data  slot
	}
	var large []waiting
	// pieces has the parts of each piece.
	var pieces [][]*newPart
	for {
		piece, err := scanner.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err := errors.Join(err, w.ctx.Err()); err != nil {
			return err
		}
		var parts []*newPart
		if piece.InCell && len(piece.Data) > smallCellBytes {
			later := waiting{place: len(pieces), piece: piece}
			later.data, err = w.blocks.shelf.put(piece.Data)
			later.piece.Data = nil
			large = append(large, later)
		} else {
			parts, err = f.addPiece(piece)
		}
		if err != nil {
			return err
		}
		pieces = append(pieces, parts)
	}
	for _, later := range large {
		var err error
		later.piece.Data, err = w.blocks.shelf.get(later.data)
		if err == nil {
			pieces[later.place], err = f.addPiece(later.piece)
		}
		if err != nil {
			return err
		}
	}
	m.parts = slices.Concat(pieces...)
	if dates := scanner.Dates(); len(dates) > 0 {
		part, err := f.addPlain("", datesRole, dates)
		if err != nil {
			return err
		}
		m.parts = slices.Insert(m.parts, 0, part)
	}
	m.Size = in.size
	m.SHA256 = [sha256.Size]byte(hash.Sum(nil))
	return verifyPieces(w.blocks.shelf, m)
}

// verifyPieces checks that the parts make up the file. Their blocks check that they come back.
func verifyPieces(s *shelf, m *newMember) error {
	var a assembler
	hash := sha256.New()
	for _, part := range m.parts {
		data, err := s.get(part.data)
		if err != nil {
			return err
		}
		hash.Write(a.before(part.name, part.records, data))
		if part.records != datesRole {
			hash.Write(data)
		}
	}
	if [sha256.Size]byte(hash.Sum(nil)) != m.SHA256 {
		return errors.New("verification failed: the pieces do not make up the file")
	}
	return nil
}

// An assembler follows the roles of an exact member's parts.
type assembler struct{ dates spelling.Dates }

// before returns the bytes that come before a part's own.
func (a *assembler) before(name, role string, data []byte) []byte {
	switch role {
	case datesRole:
		a.dates = spelling.Dates{Runs: data}
	case cellRole:
		return a.dates.OpenCell(name)
	}
	return nil
}

func (f *exactFile) addPiece(piece spelling.Piece) ([]*newPart, error) {
	if !piece.InCell {
		f.plainPieces++
		part, err := f.addPlain(strconv.Itoa(f.plainPieces), "", piece.Data)
		return []*newPart{part}, err
	}
	f.blocks.fitParts(0)
	// The limit falls as parts add up, and the elements take ten times their bytes.
	if int64(len(piece.Data)) > f.blocks.partLimit/2*gdsiiCopyBytes && piece.HasHalves() {
		return f.addHalves(piece)
	}
	elements := spelling.Content(piece.Data)
	weight := content.Copies(elements)
	for _, e := range elements {
		weight += shapeWeight(e)
	}
	// The scanner goes by bytes, but shapes that all differ take more memory than copies of one.
	if len(elements) > 1 && weight > f.blocks.partLimit/2 {
		return f.addHalves(piece)
	}
	part, err := f.addRecords(piece, elements)
	return []*newPart{part}, err
}

func (f *exactFile) addHalves(piece spelling.Piece) ([]*newPart, error) {
	first, second := piece.Halves()
	parts, err := f.addPiece(first)
	if err != nil {
		return nil, err
	}
	more, err := f.addPiece(second)
	return append(parts, more...), err
}

// addRecords adds a piece of a cell, which holds the elements.
func (f *exactFile) addRecords(piece spelling.Piece, elements content.Elements) (*newPart, error) {
	role := ""
	if piece.Opens {
		role = cellRole
	}
	copies := content.Copies(elements)
	if len(piece.Data) <= smallCellBytes {
		f.library.add(piece.Name, elements)
	}
	part, stored, err := f.index.findBytes(piece.Name, role, piece.Data, copies)
	if stored || err != nil {
		return part, err
	}
	base, err := f.index.addElements(piece.Name, "", elements, f.library.placedBy(elements), true)
	if err != nil {
		return nil, err
	}
	return part, f.blocks.put(part, &block.Part{Kind: block.Spelling, Name: piece.Name, Records: role, Data: piece.Data}, base, copies)
}

func (f *exactFile) addPlain(name, role string, data []byte) (*newPart, error) {
	const small, leastGain = 1 << 14, 0.05
	f.plainBytes += int64(len(data))
	predict := len(data) <= small || f.plainBytes <= predictedBytes[f.options.Effort] && compress.Estimate(data) > leastGain
	if !predict && role == "" {
		name = "" // A Zstandard block has no room for one.
	}
	part, stored, err := f.index.findBytes(name, role, data, 0)
	switch {
	case stored || err != nil:
		return part, err
	case !predict && role == "":
		return part, f.blocks.putZstandard(part, data)
	}
	return part, f.blocks.put(part, &block.Part{Kind: block.Bytes, Name: name, Records: role, Data: data}, nil, int64(len(data)/8))
}

// findBytes returns the part for some bytes, which stand for so many copies. It
// reports whether that is stored: as it was before, or as a patch.
func (x *partIndex) findBytes(name, role string, data []byte, copies int64) (part *newPart, stored bool, err error) {
	part = &newPart{name: name, records: role, holdsBytes: true, digest: sha256.Sum256(data)}
	part.data.size = len(data)
	if err := x.readOld(cmp.Or(copies, int64(len(data)/8))); err != nil {
		return nil, false, err
	}
	if known := x.equal(part); known != nil {
		return known, true, nil
	}
	candidates := x.candidates(part, func(p *newPart) int64 { return int64(p.data.size) })
	if err := x.learn(part, data); err != nil {
		return nil, false, err
	}
	for _, base := range candidates {
		old, err := x.blocks.shelf.get(base.data)
		if err != nil {
			return nil, false, err
		}
		if spelling.Resembles(data, old) {
			return part, true, x.blocks.put(part, &block.Part{Kind: block.Patch, Name: name, Records: role, Data: data}, base, 0)
		}
	}
	return part, false, nil
}
