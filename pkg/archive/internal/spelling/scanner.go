package spelling

import (
	"bufio"
	"encoding/binary"
	"io"
)

const datesSize = 24

// Dates lists the data of the BGNSTR records of a file: for each run of equal
// ones a count, and the 24 bytes. They stand apart from the cells, so that a
// cell is still the same when it is saved again.
type Dates struct {
	Runs []byte
	// last is the run that is being written or read, of which count are there or left.
	last  string
	count uint64
}

func (d *Dates) add(dates string) {
	if dates != d.last {
		d.flush()
	}
	d.last = dates
	d.count++
}

func (d *Dates) flush() {
	if d.count > 0 {
		d.Runs = append(binary.AppendUvarint(d.Runs, d.count), d.last...)
	}
	d.count = 0
}

// OpenCell returns the BGNSTR and STRNAME of the next cell, or nothing if the dates have run out.
func (d *Dates) OpenCell(name string) []byte {
	if d.count == 0 {
		count, n := binary.Uvarint(d.Runs)
		if n <= 0 || count == 0 || len(d.Runs) < n+datesSize {
			return nil
		}
		d.count = count
		d.last = string(d.Runs[n : n+datesSize])
		d.Runs = d.Runs[n+datesSize:]
	}
	d.count--
	return appendOpening(nil, d.last, name)
}

func appendOpening(b []byte, dates, name string) []byte {
	b = append(order.AppendUint32(b, (headSize+datesSize)<<16|bgnStr), dates...)
	b = order.AppendUint16(b, uint16(headSize+len(name)+len(name)%2))
	return appendPadded(order.AppendUint16(b, strName), name)
}

// A Piece is a stretch of a file.
type Piece struct {
	// InCell says that Data are whole records of the cell Name. If Opens is set,
	// they follow its BGNSTR and STRNAME, which are in no piece.
	InCell, Opens bool
	Name          string
	Data          []byte
}

// HasHalves reports whether a piece of a cell has two elements or other records.
func (p Piece) HasHalves() bool { return len(p.Data) > 0 && len(cutElement(p.Data)) < len(p.Data) }

// Halves cuts a piece that has them between two elements.
func (p Piece) Halves() (first, second Piece) {
	middle := len(cutElement(p.Data))
	for {
		next := middle + len(cutElement(p.Data[middle:]))
		if next > len(p.Data)/2 {
			break
		}
		middle = next
	}
	first = p
	first.Data = p.Data[:middle]
	return first, Piece{InCell: true, Name: p.Name, Data: p.Data[middle:]}
}

// A Scanner cuts a file into pieces. Where it is no GDSII, those are plain bytes.
type Scanner struct {
	in    *bufio.Reader
	limit int
	dates Dates
	// lost says that the records can no longer be told apart.
	lost   bool
	inCell bool
	name   string
}

// plainPiece is the size of a piece outside the cells.
const plainPiece = 8 << 20

// NewScanner returns a Scanner whose pieces of cells have about limit bytes at most.
func NewScanner(r io.Reader, limit int) *Scanner {
	s := &Scanner{in: bufio.NewReaderSize(r, 1<<18), limit: limit}
	magic, _ := s.in.Peek(headSize) // An error comes again with the next read.
	s.lost = string(magic) != "\x00\x06\x00\x02"
	return s
}

// Dates returns the runs of dates, once all pieces have been read.
func (s *Scanner) Dates() []byte {
	s.dates.flush()
	return s.dates.Runs
}

// peek returns the record at an offset, or nil if there is none.
func (s *Scanner) peek(offset int) []byte {
	head, _ := s.in.Peek(offset + headSize)
	if len(head) < offset+headSize {
		return nil
	}
	size := int(order.Uint16(head[offset:]))
	record, _ := s.in.Peek(offset + size)
	if size < headSize || len(record) < offset+size {
		return nil
	}
	return record[offset:]
}

// opening returns the records that open a cell, if they are next and can be spelt again.
func (s *Scanner) opening() (records []byte, name string) {
	const nameAt = headSize + datesSize
	if first := s.peek(0); len(first) != nameAt || order.Uint16(first[2:]) != bgnStr {
		return nil, ""
	}
	second := s.peek(nameAt)
	if second == nil {
		return nil, ""
	}
	name = trim(second[headSize:])
	records, _ = s.in.Peek(nameAt + len(second))
	if string(appendOpening(nil, string(records[headSize:nameAt]), name)) != string(records) {
		return nil, ""
	}
	return records, name
}

// Next returns the next piece, or io.EOF.
func (s *Scanner) Next() (Piece, error) {
	piece := Piece{}
	if records, name := s.opening(); !s.lost && !s.inCell && records != nil {
		s.dates.add(string(records[headSize : headSize+datesSize]))
		s.inCell = true
		s.name = name
		piece.Opens = true
		_, _ = s.in.Discard(len(records)) // They are in the buffer.
	}
	if s.inCell {
		piece.InCell, piece.Name = true, s.name
	}
	for more := !s.lost; more; {
		more = s.readRecord(&piece)
	}
	if piece.Opens || len(piece.Data) > 0 {
		return piece, nil
	}
	data, err := io.ReadAll(io.LimitReader(s.in, int64(min(plainPiece, s.limit))))
	if len(data) == 0 && err == nil {
		err = io.EOF
	}
	return Piece{Data: data}, err
}

// readRecord adds a record to the piece, and reports whether it takes more.
func (s *Scanner) readRecord(piece *Piece) bool {
	if !s.inCell {
		if records, _ := s.opening(); records != nil {
			return false
		}
	}
	record := s.peek(0)
	if record == nil {
		s.lost, s.inCell = true, false
		return false
	}
	code := order.Uint16(record[2:])
	piece.Data = append(piece.Data, record...)
	_, _ = s.in.Discard(len(record)) // It is in the buffer.
	if s.inCell && code == endStr {
		s.inCell = false
		return false
	}
	if s.inCell && code != endEl {
		return len(piece.Data) < s.limit+maxBytes // An element stays in one piece.
	}
	return len(piece.Data) < s.limit
}
