package field

import (
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// bucketBytes is about how much Buckets keep in memory, once as records and
	// once in their spool.
	bucketBytes = 8 << 20
	// The bytes that a waiting record and each of its points take.
	recordBytes, pointBytes = 300, 16
)

// Buckets keep records by field, in a temporary file if they are many.
type Buckets struct {
	waiting map[geom.Point][]layout.Record
	bytes   int
	spooled *spool.Records
	ranges  map[geom.Point][]spoolRange
}

type spoolRange struct{ from, to int64 }

// NewBuckets returns empty Buckets. Close them after use.
func NewBuckets() *Buckets {
	return &Buckets{
		waiting: map[geom.Point][]layout.Record{},
		spooled: spool.NewRecords(bucketBytes),
		ranges:  map[geom.Point][]spoolRange{},
	}
}

// Add puts a record behind the others of a field.
func (b *Buckets) Add(field geom.Point, record layout.Record) error {
	b.waiting[field] = append(b.waiting[field], record)
	b.bytes += recordBytes
	if e, ok := record.(*layout.Element); ok {
		b.bytes += pointBytes * (len(e.At) + len(e.Points))
	}
	if b.bytes < bucketBytes {
		return nil
	}
	return b.spill()
}

func (b *Buckets) spill() error {
	for field, records := range b.waiting {
		from := b.spooled.Size()
		for _, record := range records {
			if err := b.spooled.Write(record); err != nil {
				return err
			}
		}
		b.ranges[field] = append(b.ranges[field], spoolRange{from, b.spooled.Size()})
	}
	clear(b.waiting)
	b.bytes = 0
	return nil
}

// Fields returns those that have records, as a meander. Call it after the last Add.
func (b *Buckets) Fields() ([]geom.Point, error) {
	if err := b.spill(); err != nil {
		return nil, err
	}
	fields := slices.Collect(maps.Keys(b.ranges))
	Meander(fields)
	return fields, nil
}

// Copy writes the records of one of the Fields.
func (b *Buckets) Copy(dst layout.Sink, field geom.Point) error {
	for _, r := range b.ranges[field] {
		if err := layout.Copy(dst, b.spooled.Range(r.from, r.to)); err != nil {
			return err
		}
	}
	return nil
}

// Close frees the temporary file.
func (b *Buckets) Close() error { return b.spooled.Close() }
