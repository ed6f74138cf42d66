package conflict

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"io"
	"slices"

	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/maskcolor/internal/tricolor"
)

const (
	// featureBytes is the memory of a feature with its share of the tree, and
	// storedBytes its size in the spool.
	featureBytes = 96
	storedBytes  = 37
	// maxBatch keeps a batch's tree near the processor even with memory to spare.
	maxBatch = 1 << 19
)

// A Search is like a Set for more edges than memory holds. It takes them in
// batches. Each is joined with itself and with what lies near it of the earlier
// ones, which wait on disk. That is quick if outlines come roughly in order of
// their places.
type Search struct {
	// Fits is asked after each join whether there is room for that many pairs.
	Fits func(pairs int) error

	joiner
	batchSize int
	// room is the most pairs that the memory could hold.
	room    int
	stored  *spool.File
	batches []storedBatch
	total   int // features so far
}

type storedBatch struct {
	box         geom.Box
	start, size int64
}

// NewSearch returns a search whose edges take about that much memory, and whose
// pairs may take a few times more. Close it after use.
func NewSearch(rule Rule, memory int64) *Search {
	return &Search{
		joiner:    joiner{Rule: rule},
		batchSize: int(max(min(memory/featureBytes/2, maxBatch), 1)),
		room:      int(min(max(memory, 1<<20)/3, 1<<31-2)),
		stored:    spool.New(0),
	}
}

// Close frees the temporary file.
func (s *Search) Close() error { return s.stored.Close() }

// AddOutline adds the edges of a closed outline to a polygon, which must not
// overlap any other.
func (s *Search) AddOutline(owner int32, outline []geom.Point) error {
	for i, p := range outline {
		if len(s.features) == s.batchSize {
			if err := s.joinBatch(); err != nil {
				return err
			}
			if err := s.storeBatch(); err != nil {
				return err
			}
		}
		s.features = append(s.features, edgeFeature(owner, p, outline[(i+1)%len(outline)]))
	}
	return nil
}

// Pairs ends the search, and returns the conflicting pairs, some more than once.
func (s *Search) Pairs() ([]tricolor.Edge, error) {
	err := s.joinBatch()
	pairs := s.pairs
	s.joiner = joiner{}
	return pairs, err
}

// joinBatch leaves the batch in the features, and the root of its tree last
// among the branches.
func (s *Search) joinBatch() error {
	size := len(s.features)
	if size == 0 {
		return nil
	}
	s.total += size
	s.branches = s.branches[:0]
	root := s.build(0, size)
	if err := s.joinChecked(root, root); err != nil {
		return err
	}
	for _, earlier := range s.batches {
		box := s.branches[root].box
		if !s.boxesNear(&earlier.box, &box) {
			continue
		}
		if err := s.loadNear(earlier, box); err != nil {
			return err
		}
		if len(s.features) > size {
			if err := s.joinChecked(root, s.build(size, len(s.features))); err != nil {
				return err
			}
		}
		s.features = s.features[:size]
		s.branches = s.branches[:root+1]
	}
	return nil
}

// joinChecked joins two trees, and keeps each of the new pairs once.
func (s *Search) joinChecked(a, b int32) error {
	known := len(s.pairs)
	s.limit = min(pairLimit(s.total), s.room)
	s.join(a, b)
	if len(s.pairs) > s.limit {
		return cmp.Or(s.Fits(len(s.pairs)), ErrTooMany)
	}
	found := s.pairs[known:]
	slices.SortFunc(found, func(p, q tricolor.Edge) int { return cmp.Or(cmp.Compare(p.U, q.U), cmp.Compare(p.V, q.V)) })
	s.pairs = s.pairs[:known+len(slices.Compact(found))]
	return s.Fits(len(s.pairs))
}

func (s *Search) storeBatch() error {
	start := s.stored.Size()
	var data []byte
	for _, f := range s.features {
		data = data[:0]
		for _, v := range [...]int64{f.Min.X, f.Min.Y, f.Max.X, f.Max.Y} {
			data = binary.LittleEndian.AppendUint64(data, uint64(v))
		}
		data = binary.LittleEndian.AppendUint32(data, uint32(f.owner))
		data = append(data, byte(f.slope))
		if _, err := s.stored.Write(data); err != nil {
			return err
		}
	}
	s.batches = append(s.batches, storedBatch{s.branches[len(s.branches)-1].box, start, s.stored.Size() - start})
	s.features = s.features[:0]
	return nil
}

// loadNear appends the features of a batch that lie near a box.
func (s *Search) loadNear(batch storedBatch, box geom.Box) error {
	in := bufio.NewReaderSize(io.NewSectionReader(s.stored, batch.start, batch.size), 64<<10)
	data := make([]byte, storedBytes)
	point := func(at int) geom.Point {
		return geom.Pt(int64(binary.LittleEndian.Uint64(data[at:])), int64(binary.LittleEndian.Uint64(data[at+8:])))
	}
	for range batch.size / storedBytes {
		if _, err := io.ReadFull(in, data); err != nil {
			return err
		}
		f := feature{geom.Box{Min: point(0), Max: point(16)}, int32(binary.LittleEndian.Uint32(data[32:])), int8(data[36])}
		if s.boxesNear(&f.Box, &box) {
			s.features = append(s.features, f)
		}
	}
	return nil
}
