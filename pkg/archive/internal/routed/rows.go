package routed

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/general"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A master is a Master with its number in the dictionary, from 1.
type master struct {
	Master
	number int
}

// An instance is an Instance as both directions know it.
type instance struct {
	master  *master
	orient  geom.Orient
	origin  point
	outline box
	row     int
	// pins are its terminals.
	pins  []int32
	label content.Label
}

// nobody stands in contexts where there is no neighbour.
var nobody = &instance{master: &master{}}

func appendBox(b []byte, r box) []byte {
	for _, v := range [...]int{r.Min[0], r.Min[1], r.Max[0], r.Max[1]} {
		b = binary.LittleEndian.AppendUint32(b, uint32(v))
	}
	return b
}

const boxBytes = 16

func boxAt(s string) box {
	at := func(i int) int { return int(int32(binary.LittleEndian.Uint32([]byte(s[4*i : 4*i+4])))) }
	return box{Min: point{at(0), at(1)}, Max: point{at(2), at(3)}}
}

// entry returns a master as its dictionary holds it.
func (c *Master) entry() string {
	b := []byte{byte(len(c.Obstacles))}
	for _, r := range append([]box{c.Outline}, c.Obstacles...) {
		b = appendBox(b, r)
	}
	return string(b) + c.Name
}

func parseMaster(entry string) Master {
	c := Master{Outline: boxAt(entry[1:])}
	rest := entry[1+boxBytes:]
	for range entry[0] {
		c.Obstacles = append(c.Obstacles, boxAt(rest))
		rest = rest[boxBytes:]
	}
	c.Name = rest
	return c
}

// MaxObstacles is the most obstacles of a master.
const MaxObstacles = 255

func (m *model) codeBox(b, previous box, f coder.Field, kind int64) box {
	var size point
	for axis := range 2 {
		b.Max[axis] -= b.Min[axis]
		b.Min[axis] = m.length(b.Min[axis], f, coder.Hash(kind, int64(axis)), coder.Hash(kind, int64(axis), int64(previous.Min[axis])), coder.Hash(axis, b.Min[0]*axis))
	}
	for axis := range 2 {
		size[axis] = m.length(b.Max[axis], f, coder.Hash(kind, int64(2+axis)), coder.Hash(kind, int64(2+axis), int64(b.Min[axis])), coder.Hash(2+axis, b.Min[1], size[0]))
		b.Max[axis] = within(b.Min[axis] + size[axis])
	}
	return b
}

// A rowCoder holds what the coding of rows needs besides the model.
type rowCoder struct {
	*model
	entries  map[*Master]string
	lastName string
	// fixed has the corners and names of the instances on a lattice, by their y.
	fixed map[int][]fixedInstance
	// last are the bottom, the rise, the start and the end of the row before.
	last [4]int
}

type fixedInstance struct {
	x    int
	name string
}

func (r *rowCoder) codeMaster(c *Master, contexts ...int64) *master {
	if c != nil && r.entries[c] == "" {
		r.entries[c] = c.entry()
	}
	entry, number := r.Symbol(r.entries[c], r.Dictionary(masterDictionary), masterField, func(string) string {
		spelt := Master{}
		if c != nil {
			spelt = *c
		}
		spelt.Name = general.Name(r.Coder, spelt.Name, r.lastName)
		r.lastName = spelt.Name
		spelt.Outline = r.codeBox(spelt.Outline, box{}, rowField, 0)
		obstacles := make([]box, r.Below(len(spelt.Obstacles), MaxObstacles+1, rowField, 1))
		var previous box
		for i := range obstacles {
			obstacles[i] = r.codeBox(coder.At(spelt.Obstacles, i), previous, rowField, 1)
			previous = obstacles[i]
		}
		spelt.Obstacles = obstacles
		return spelt.entry()
	}, contexts...)
	if r.masters[number] == nil {
		r.masters[number] = &master{parseMaster(entry), number}
	}
	return r.masters[number]
}

// codeFixed has the general model code where the instances on a lattice are.
func (r *rowCoder) codeFixed() {
	corners := content.Builder{Spend: r.Spend}
	for _, in := range r.Instances {
		if in.Fixed {
			corners.Add(&layout.Shape{Kind: layout.Placement, Cell: in.Master.Name}, nil, Geom(in.Corner))
		}
	}
	general.Code(r.Coder, corners.Elements(), &corners)
	for _, e := range corners.Elements() {
		for _, at := range e.At {
			y := within(at.Y)
			r.fixed[y] = append(r.fixed[y], fixedInstance{within(at.X), e.Cell})
		}
	}
	for _, row := range r.fixed {
		slices.SortStableFunc(row, func(a, b fixedInstance) int { return cmp.Compare(a.x, b.x) })
	}
}

func (m *model) codeRows() {
	r := &rowCoder{model: m, entries: map[*Master]string{}, fixed: map[int][]fixedInstance{}}
	r.codeFixed()
	var sources [][]Instance
	for start, i := 0, 1; i <= len(m.Instances); i++ {
		if i == len(m.Instances) || m.Instances[i].Corner[1] != m.Instances[start].Corner[1] {
			sources = append(sources, m.Instances[start:i])
			start = i
		}
	}
	starts := []int{0}
	for number := range m.Size(len(sources), rowField, 2) {
		r.codeRow(coder.At(sources, number), number, starts[max(number-1, 0)])
		starts = append(starts, len(m.instances))
	}
	m.rowStarts = starts
	for i := 1; i < len(starts); i++ {
		m.rows = append(m.rows, m.instances[starts[i-1]:starts[i]])
	}
}

// codeExtent codes a row's bottom, start and end.
func (r *rowCoder) codeExtent(source []Instance) (y, start, end int) {
	if len(source) > 0 {
		last := source[len(source)-1]
		y, start = source[0].Corner[1], source[0].Corner[0]
		end = last.Corner[0] + Turn(last.Master.Outline, last.Orient).Size()[0]
	}
	rise := r.length(y-r.last[0], rowField, coder.Hash(3, r.last[1]))
	start = within(r.last[2] + r.length(start-r.last[2], rowField, 4))
	end = within(r.last[3] + r.length(end-r.last[3], rowField, 5))
	r.last = [4]int{within(r.last[0] + rise), rise, start, end}
	return r.last[0], start, end
}

// codeRow codes a row from left to right. The row before starts at the instance below.
func (r *rowCoder) codeRow(source []Instance, number, below int) {
	y, x, end := r.codeExtent(source)
	fixed := r.fixed[y]
	first := len(r.instances)
	left := [3]*instance{nobody, nobody, nobody}
	gap := 0
	for i := 0; ; i++ {
		r.Spend(2)
		want := coder.At(source, i)
		for len(fixed) > 0 && fixed[0].x < x {
			fixed = fixed[1:]
		}
		limit := end
		due := int64(0)
		if len(fixed) > 0 {
			limit = fixed[0].x
		}
		if r.Plain(want.Corner[0] == x, coder.Hash(int(gapField), coder.Int(gap == 0), coder.Int(limit == x))) {
			gap = 0
		} else {
			gap = r.length(want.Corner[0]-x, gapField, int64(gap), coder.Hash(1, limit-x), coder.Hash(2, left[0].master.number))
		}
		x = within(x + gap)
		if len(fixed) > 0 && limit == x {
			due = coder.HashString(fixed[0].name)
		}
		for below+1 < first && r.instances[below].outline.Max[0] <= x {
			below++
		}
		under, next, shift := nobody, nobody, 0
		if below < first {
			under = &r.instances[below]
			shift = (x - under.outline.Min[0]) / r.Site
		}
		if below+1 < first {
			next = &r.instances[below+1]
		}
		room := min((limit-x)/r.Site, 30)
		a, b, c, u := left[0].master.number, left[1].master.number, left[2].master.number, under.master.number
		upright := int(left[0].orient) ^ int(r.rowOrient(first))
		if due != 0 {
			// Only the name of the fixed instance counts.
			b = coder.Short(due)
			a, c = -1, -1
			u, room = -1, -1
		}
		region := coder.Hash(number>>2, x/r.Site>>5, min(room, 0))
		in := instance{row: number, label: want.Label}
		in.master = r.codeMaster(want.Master, coder.Hash(a, min(room, 12)), coder.Hash(room), coder.Hash(a, upright, b), region,
			coder.Hash(u, coder.Int(shift > 3)), coder.Hash(a), coder.Hash(next.master.number, min(room, 0)), coder.Hash(b), coder.Hash(number, x/r.Site>>6, min(room, 0)),
			coder.Hash(u, shift, int(under.orient)), coder.Hash(c), coder.Hash(a, u), coder.Hash(coder.Int(i == 0), min((end-x)/r.Site, 8), min(room, 0)), coder.Hash(a, b, c))
		own := in.master.number
		row := int(r.rowOrient(first))
		in.orient = geom.Orient(r.Below(int(want.Orient), 8, orientField, coder.Hash(own, row), coder.Hash(own, left[0].master.number, int(left[0].orient)),
			coder.Hash(number&1, row), coder.Hash(own, under.master.number, int(under.orient), shift), coder.Hash(own, row, left[1].master.number, int(left[1].orient))))
		turned := Turn(in.master.Outline, in.orient)
		in.origin = point{within(x - turned.Min[0]), within(y - turned.Min[1])}
		in.outline = turned.Add(in.origin)
		r.instances = append(r.instances, in)
		left = [3]*instance{&in, left[0], left[1]}
		x = in.outline.Max[0]
		if x == end && r.Plain(i == len(source)-1, int64(rowField)) {
			return
		}
	}
}

// rowOrient returns the orientation of the instance that starts a row, or 8 before that is known.
func (r *rowCoder) rowOrient(first int) geom.Orient {
	if first < len(r.instances) {
		return r.instances[first].orient
	}
	return 8
}
