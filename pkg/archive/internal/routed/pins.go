package routed

import (
	"cmp"
	"slices"
	"sort"

	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
)

// A terminal is a via from level 0 to level 1 that lies in an instance.
type terminal struct {
	at       point
	instance int32
	// pin stands for the master and the place in it, and kind for the master and the rank among its terminals.
	pin, kind int32
	// node is the encoder's node on level 1.
	node int32
	// net is the number of the net, from 1, once one has reached it.
	net int32
	// next is the number, from 1, of another terminal in the same square.
	next int32
}

// instanceAt returns the index of an instance whose outline has a point, or -1.
func (m *model) instanceAt(p point) int {
	number := sort.Search(len(m.rows), func(i int) bool { return m.rows[i][0].outline.Min[1] > p[1] }) - 1
	if number < 0 {
		return -1
	}
	row := m.rows[number]
	i := sort.Search(len(row), func(i int) bool { return row[i].outline.Min[0] > p[0] }) - 1
	if i < 0 || !row[i].outline.Has(p) {
		return -1
	}
	return m.rowStarts[number] + i
}

// A pin is a terminal as the encoder finds it, in its master's coordinates.
type pin struct {
	at   point
	node int32
}

// maxPins bounds the terminals of an instance. Further vias are coded like any other.
const maxPins = 255

func (m *model) findPins() [][]pin {
	pins := make([][]pin, len(m.instances))
	for number := range m.Nodes {
		node := &m.Nodes[number]
		if node.Level != 1 || node.Arms[Down] == 0 {
			continue
		}
		if i := m.instanceAt(node.At); i >= 0 && len(pins[i]) < maxPins {
			in := &m.instances[i]
			pins[i] = append(pins[i], pin{Point(in.orient.Inverse().Apply(Geom(node.At.Sub(in.origin)))), int32(number)})
		}
	}
	for _, list := range pins {
		slices.SortFunc(list, func(a, b pin) int { return cmp.Or(a.at[0]-b.at[0], a.at[1]-b.at[1]) })
	}
	return pins
}

// codePins codes each instance's terminals from left to right in its master, from that master's dictionary.
func (m *model) codePins() {
	found := m.findPins()
	var entry []byte
	for i := range m.instances {
		in := &m.instances[i]
		own := in.master.number
		orient := int(in.orient)
		neighbour := 0
		if i > 0 {
			neighbour = 8*m.instances[i-1].master.number + int(m.instances[i-1].orient)
		}
		// Tracks need not keep step with the sites and rows.
		phase := coder.Hash(own, orient, modulo(in.origin[0]-m.Origin[0], m.Pitch[0]), modulo(in.origin[1]-m.Origin[1], m.Pitch[1]))
		d := m.Dictionary(coder.Hash(pinDictionary, own))
		all := int64(own)
		previous := 0
		var last point
		for k := 0; k < maxPins; k++ {
			if m.Flag(k == len(found[i]), pinField, 0, coder.Hash(own, k), coder.Hash(own, previous), all) {
				break
			}
			m.Spend(1)
			want := coder.At(found[i], k)
			entry = appendBox(entry[:0], box{Min: want.at})
			place, number := m.Symbol(string(entry), d, pinField, func(string) string {
				return string(appendBox(nil, box{Min: m.codePlace(want.at, last, own, k)}))
			}, coder.Hash(own, previous), coder.Hash(all, phase), coder.Hash(own, k), all, coder.Hash(phase, int64(previous)), coder.Hash(own, previous, neighbour))
			last = boxAt(place).Min
			at := in.origin.Add(Point(in.orient.Apply(Geom(last))))
			m.terminals = append(m.terminals, terminal{at: at, instance: int32(i), node: want.node,
				pin: int32(coder.Short(coder.Hash(own, number))), kind: int32(own&0xffff<<8 | k)})
			all = coder.Hash(all, int64(number))
			previous = number
		}
	}
	slices.SortStableFunc(m.terminals, func(a, b terminal) int { return a.at.Compare(b.at) })
	for i, t := range m.terminals {
		in := &m.instances[t.instance]
		in.pins = append(in.pins, int32(i))
	}
}

// codePlace codes a place in a master that no terminal has had before.
func (m *model) codePlace(at, last point, master, rank int) point {
	pitch := m.Pitch[0]
	tracks := within(m.Signed(int64(at[0]/pitch-last[0]/pitch), pinXField, 0, coder.Hash(rank), coder.Hash(master, rank), coder.Hash(master, last[0])))
	column := last[0]/pitch + tracks
	x := within(int64(column)*int64(pitch) + m.Length(int64(at[0]%pitch), pinXField, 1, coder.Hash(1, master, column)))
	return point{x, m.length(at[1], pinYField, 0, coder.Hash(master, rank), coder.Hash(last[1]), coder.Hash(master, x))}
}
