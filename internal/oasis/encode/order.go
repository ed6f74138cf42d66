package encode

import (
	"cmp"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/deflate"
)

// An order is a way to sort records. The fields that it keeps together need
// not be repeated, or are repeated as matches.
type order uint8

const (
	shapeRows order = iota
	shapeColumns
	layerRows
	layerColumns
	rows
	columns
	formRows // equal forms together, whatever their layer
	sharedRepetitions
	textures // lists of like steps together
	layerTextures
	names // by the string that only this record has
	shapeNames
)

// tourOrders is the number of orders, from the first, that suit any section.
const tourOrders = textures

// A sortKey stands for one record while it is sorted.
type sortKey struct {
	major, a, b  int64
	minor, index int32
}

func compareKeys(p, q sortKey) int {
	switch {
	case p.major != q.major:
		return cmp.Compare(p.major, q.major)
	case p.a != q.a:
		return cmp.Compare(p.a, q.a)
	case p.b != q.b:
		return cmp.Compare(p.b, q.b)
	case p.minor != q.minor:
		return cmp.Compare(p.minor, q.minor)
	}
	return cmp.Compare(p.index, q.index)
}

// keys appends the keys of records in the order o.
func (o order) keys(keys []sortKey, records []record) []sortKey {
	for i := range records {
		r := &records[i]
		at := r.position()
		k := sortKey{a: at.Y, b: at.X, minor: r.shape, index: int32(i)}
		if o == shapeColumns || o == layerColumns || o == columns {
			k.a, k.b = k.b, k.a
		}
		switch o {
		case shapeRows, shapeColumns:
			k.major = int64(r.shape)
		case layerRows, layerColumns:
			k.major = int64(r.rank)
		case formRows:
			k.major = int64(r.form)
		case sharedRepetitions:
			if r.rep != nil {
				k.major = int64(r.rep.rank)
			}
		case textures, layerTextures:
			if k.major = int64(r.rank); o == textures {
				k.major = 0
			}
			if r.rep != nil {
				k.a, k.b, k.minor = r.rep.texture, int64(r.rep.rank), 0
			}
		case names, shapeNames:
			if k.major = int64(r.shape); o == names {
				k.major = 0
			}
			k.a = int64(r.label)
		default:
			k.minor = r.form
		}
		keys = append(keys, k)
	}
	slices.SortFunc(keys, compareKeys)
	return keys
}

const (
	// clusterBytes is about how many bytes of repetitions pay for a code of their own.
	clusterBytes = 6000
	maxClusters  = 24
)

// clusterKeys appends keys that bring together the records whose repetitions have
// like bytes. Within a group, long lists go by shape and others keep their order.
// It appends none if the repetitions are too few.
func clusterKeys(keys []sortKey, records []record) []sortKey {
	var reps []*repetition
	lead, size := map[*repetition]sortKey{}, 0
	for i := range records {
		r := &records[i]
		if _, known := lead[r.rep]; r.rep != nil && !known {
			reps, size = append(reps, r.rep), size+len(r.rep.code)
			lead[r.rep] = sortKey{a: int64(r.shape)}
		}
	}
	n := min(size/clusterBytes, len(reps)/2, maxClusters)
	if n < 2 {
		return keys
	}
	slices.SortFunc(reps, func(a, b *repetition) int {
		return cmp.Or(cmp.Compare(a.texture, b.texture), cmp.Compare(a.rank, b.rank))
	})
	codes := make([]string, len(reps))
	for i, rep := range reps {
		codes[i] = rep.code
	}
	for i, group := range deflate.Cluster(codes, n) {
		lead[reps[i]] = sortKey{major: int64(group) + 1, a: lead[reps[i]].a, b: int64(reps[i].rank)}
	}
	for i := range records {
		k := lead[records[i].rep]
		k.index = int32(i)
		if records[i].section() < sectionShared {
			k.a, k.b = 0, 0
		}
		keys = append(keys, k)
	}
	slices.SortFunc(keys, compareKeys)
	return keys
}
