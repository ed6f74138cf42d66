package encode

import (
	"cmp"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/deflate"
	"github.com/oasispipe/oasispipe/internal/oasis/spec"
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
	widthRows // wires of one width and direction together
	names     // by the first string of its properties
	shapeNames
)

// tourOrders is the number of orders, from the first, that suit any section.
const tourOrders = textures

// fields returns what the order sorts a record by.
func (o order) fields(r *record) keyFields {
	at := r.position()
	shape := int64(r.shape)
	layer := int64(r.rank)
	form := int64(r.form)
	var rep, texture int64
	if r.rep != nil {
		rep, texture = int64(r.rep.rank), int64(r.rep.textureRank)
	}
	switch o {
	case shapeRows:
		return keyFields{shape, at.Y, at.X}
	case shapeColumns:
		return keyFields{shape, at.X, at.Y}
	case layerRows:
		return keyFields{layer, at.Y, at.X, shape}
	case layerColumns:
		return keyFields{layer, at.X, at.Y, shape}
	case rows:
		return keyFields{at.Y, at.X, form}
	case columns:
		return keyFields{at.X, at.Y, form}
	case formRows:
		return keyFields{form, at.Y, at.X, shape}
	case sharedRepetitions:
		return keyFields{rep, at.Y, at.X, shape}
	case textures:
		return keyFields{texture, shape, at.Y, at.X}
	case layerTextures:
		if r.rep != nil {
			return keyFields{layer<<32 | texture, shape, at.Y, at.X}
		}
		return keyFields{layer << 32, at.Y, at.X, shape}
	case widthRows:
		return keyFields{r.wireKind(), at.Y, at.X, shape}
	case names:
		return keyFields{int64(r.label), at.X, shape}
	default:
		return keyFields{shape, int64(r.label), at.X}
	}
}

// wireKind is equal for the records of a layer, but tells rectangles apart by their
// shorter side. Records in a row that agree in it need not state that side.
func (r *record) wireKind() int64 {
	const widthBits = 32
	kind := int64(r.rank) << widthBits
	if r.id != spec.Rectangle {
		return kind
	}
	width := min(r.size.X, r.size.Y, 1<<(widthBits-1)-1)
	if r.size.X > r.size.Y {
		return kind + 2*width + 1
	}
	return kind + 2*width
}

// clusterBytes is about how many bytes of repetitions pay for a code of their own.
const clusterBytes = 6000

// clusterKeys appends keys that bring together the records whose repetitions have
// like bytes. Within a group, long lists go as in widthRows and others keep their order.
// It appends none if the repetitions are too few.
func clusterKeys(keys []sortKey, records []record) []sortKey {
	// The records of a piece's repetition may lie in several units, so it cannot hold these.
	lead := map[*repetition]keyFields{}
	var reps []*repetition
	var last *repetition
	size := 0
	for i := range records {
		r := &records[i]
		if r.rep == nil || r.rep == last {
			continue
		}
		last = r.rep
		if _, known := lead[r.rep]; !known {
			reps = append(reps, r.rep)
			size += len(r.rep.code)
			at := r.position()
			lead[r.rep] = keyFields{1: r.wireKind(), 2: at.Y, 3: at.X}
		}
	}
	n := min(size/clusterBytes, len(reps)/2, deflate.MaxClusters)
	if n < 2 {
		return keys
	}
	slices.SortFunc(reps, func(a, b *repetition) int { return cmp.Compare(a.textureRank, b.textureRank) })
	codes := make([]string, len(reps))
	for i, rep := range reps {
		codes[i] = rep.code
	}
	long := records[0].section() >= sectionShared
	for i, group := range deflate.Cluster(codes, n) {
		var fields keyFields
		if long {
			fields = lead[reps[i]]
		}
		fields[0] = int64(group) + 1
		lead[reps[i]] = fields
	}
	for i := range records {
		keys = append(keys, sortKey{fields: lead[records[i].rep], index: int32(i)})
	}
	return keys
}
