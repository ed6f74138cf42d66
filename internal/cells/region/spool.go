package region

import (
	"bufio"
	"io"
	"slices"

	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// chunkPoints is the most positions in an element of a part.
	chunkPoints = 64 << 10
	// bufferBytes is what the parts together gather before they write a block each.
	bufferBytes = 8 << 20
	readBytes   = 64 << 10
)

// A Spool holds some of a Tree's parts, each as a chain of blocks in one file.
type Spool struct {
	tree  Tree
	first int
	parts []part
	file  *spool.File

	// The chunk at hand: its points, the part of each, and the parts that have any.
	points  []geom.Point
	owners  []int
	touched []int
	sorted  []geom.Point
}

type part struct {
	blocks []block
	buffer []byte
	// count and at are its points of the chunk at hand.
	count int
	at    []geom.Point
}

type block struct{ offset, size int64 }

// NewSpool returns a spool for the parts from first to before end, which drops
// the others. It keeps about budget bytes of its file in memory. Close it after use.
func NewSpool(tree Tree, first, end int, budget int64) *Spool {
	return &Spool{tree: tree, first: first, parts: make([]part, end-first), file: spool.New(budget)}
}

// Add gives each part an element like model, with the copies of positions that
// lie in its region. The model's own At does not count.
func (s *Spool) Add(model layout.Element, positions *layout.Element) error {
	for at := range positions.Copies() {
		s.points = append(s.points, at)
		if len(s.points) == chunkPoints {
			if err := s.addChunk(&model); err != nil {
				return err
			}
		}
	}
	return s.addChunk(&model)
}

func (s *Spool) addChunk(model *layout.Element) error {
	s.sortChunk()
	for _, index := range s.touched {
		p := &s.parts[index]
		model.At = p.at
		p.count = 0
		if err := s.write(p, model); err != nil {
			return err
		}
	}
	s.points = s.points[:0]
	return nil
}

// sortChunk is a counting sort of the points by part.
func (s *Spool) sortChunk() {
	s.owners = s.owners[:0]
	s.touched = s.touched[:0]
	for _, at := range s.points {
		index := s.tree.Part(at) - s.first
		s.owners = append(s.owners, index)
		if !s.holds(index) {
			continue
		}
		if s.parts[index].count == 0 {
			s.touched = append(s.touched, index)
		}
		s.parts[index].count++
	}
	s.sorted = slices.Grow(s.sorted, len(s.points))
	used := 0
	for _, index := range s.touched {
		s.parts[index].at = s.sorted[used:used]
		used += s.parts[index].count
	}
	for i, index := range s.owners {
		if s.holds(index) {
			s.parts[index].at = append(s.parts[index].at, s.points[i])
		}
	}
}

func (s *Spool) holds(index int) bool { return index >= 0 && index < len(s.parts) }

// AddTo gives a record to one part, if the spool holds that.
func (s *Spool) AddTo(part int, record layout.Record) error {
	if !s.holds(part - s.first) {
		return nil
	}
	return s.write(&s.parts[part-s.first], record)
}

func (s *Spool) write(p *part, record layout.Record) error {
	p.buffer = wire.AppendRecord(p.buffer, record)
	if len(p.buffer) < bufferBytes/len(s.parts) {
		return nil
	}
	return s.flush(p)
}

func (s *Spool) flush(p *part) error {
	p.blocks = append(p.blocks, block{s.file.Size(), int64(len(p.buffer))})
	_, err := s.file.Write(p.buffer)
	p.buffer = nil // One long record may have made it far larger than its share.
	return err
}

// Visit writes the records of a part to dst, in the order in which they came.
func (s *Spool) Visit(part int, dst layout.Sink) error {
	p := &s.parts[part-s.first]
	if err := s.flush(p); err != nil {
		return err
	}
	var blocks []io.Reader
	for _, b := range p.blocks {
		blocks = append(blocks, io.NewSectionReader(s.file, b.offset, b.size))
	}
	return layout.Copy(dst, records{wire.NewFrames(bufio.NewReaderSize(io.MultiReader(blocks...), readBytes))})
}

type records struct{ frames *wire.Frames }

func (r records) Next() (layout.Record, error) {
	tag, payload, _, err := r.frames.Next()
	if err != nil {
		return nil, err
	}
	return wire.ParseRecord(tag, payload, wire.Unlimited)
}

// Close frees the spool.
func (s *Spool) Close() error { return s.file.Close() }
