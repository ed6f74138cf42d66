package routed

import (
	"encoding/binary"

	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/general"
)

// A PieceKind says what a Piece is. The numbers are stored.
type PieceKind uint8

// The kinds. Those that carry the net's label occur only with paths.
const (
	// Metal is a pad or patch on the node's level.
	Metal PieceKind = iota
	// LabelledMetal is Metal with the net's label.
	LabelledMetal
	// Shape is an element of the Form, at the corner Box.Min.
	Shape
	// LabelledShape is a Shape with the net's label.
	LabelledShape
	// EastStyle and NorthStyle say that the path from here differs from the
	// usual. Box.Min has its extensions at this end and the other, and Box.Max
	// its width, and 1 if it runs towards this node.
	EastStyle
	NorthStyle
	// EastThrough and NorthThrough say that one path runs through the node.
	EastThrough
	NorthThrough

	pieceKindCount
)

// A Piece is a part of a decoration, in coordinates from its node.
type Piece struct {
	Kind PieceKind
	Box  box
	Form string
}

func (k PieceKind) hasForm() bool { return k == Shape || k == LabelledShape }

// Decorate appends a piece to a decoration.
func Decorate(decoration []byte, p Piece) []byte {
	decoration = appendBox(append(decoration, byte(p.Kind)), p.Box)
	if p.Kind.hasForm() {
		decoration = append(binary.LittleEndian.AppendUint32(decoration, uint32(len(p.Form))), p.Form...)
	}
	return decoration
}

// firstPiece splits a decoration that is not empty.
func firstPiece(decoration string) (Piece, string) {
	p := Piece{Kind: PieceKind(decoration[0]), Box: boxAt(decoration[1:])}
	rest := decoration[1+boxBytes:]
	if !p.Kind.hasForm() {
		return p, rest
	}
	end := 4 + binary.LittleEndian.Uint32([]byte(rest[:4]))
	p.Form = rest[4:end]
	return p, rest[end:]
}

// A polygonSummary is what the nodes of one polygon have in common.
type polygonSummary struct {
	corner [2]int32
	// shape is the sum of hashes of the nodes, and decorated that of the decorations so far.
	shape, decorated int32
	// length is that of all wires, and pieces counts the pieces so far that are no plain pad.
	length, pieces int32
}

func (m *model) summarize() []polygonSummary {
	polygons := make([]polygonSummary, len(m.visits))
	for i := range m.visits {
		v := &m.visits[i]
		p := &polygons[v.polygon]
		if int(v.polygon) == i {
			p.corner = v.at
		}
		p.corner = [2]int32{min(p.corner[0], v.at[0]), min(p.corner[1], v.at[1])}
		p.length = min(p.length+v.wires[East]+v.wires[North], MaxCoordinate)
	}
	for i := range m.visits {
		v := &m.visits[i]
		polygons[v.polygon].shape += int32(v.placeIn(&polygons[v.polygon]))
	}
	return polygons
}

func (v *visit) placeIn(p *polygonSummary) int {
	return coder.Short(coder.Hash(int(v.at[0]-p.corner[0]), int(v.at[1]-p.corner[1]), int(v.arms)))
}

// shortWire is the number of widths up to which a wire may need a stub to reach the least area.
const shortWire = 6

// stretch measures each stub from the far end of a short wire opposite it, or
// with the sign -1 undoes that. Together they make up a least area, so that the
// sum varies less than the stub.
func stretch(dst []byte, decoration string, short *[4]int, width, sign int) []byte {
	for decoration != "" {
		var p Piece
		p, decoration = firstPiece(decoration)
		for axis := 0; axis < 2 && p.Kind <= LabelledMetal; axis++ {
			b := &p.Box
			if b.Min[1-axis] != -(width/2) || b.Max[1-axis] != width-width/2 {
				continue
			}
			if b.Min[axis] == 0 && b.Max[axis] > 0 {
				b.Max[axis] += sign * short[2*axis+1]
			} else if b.Max[axis] == 0 && b.Min[axis] < 0 {
				b.Min[axis] -= sign * short[2*axis]
			}
			break
		}
		dst = Decorate(dst, p)
	}
	return dst
}

// codeDecorations codes each node's pads, patches and vias, now that all wires are known.
func (m *model) codeDecorations() {
	polygons := m.summarize()
	numbers := make([]int32, len(m.visits))
	dictionaries := make([]*coder.Dictionary, 4*len(m.Levels))
	var buffer []byte
	for i := range m.visits {
		v := &m.visits[i]
		level := int(v.level)
		arms := int(v.arms)
		width := m.Levels[v.level].Width
		role := 4*level + arms>>Up
		if dictionaries[role] == nil {
			metal := m.Levels[level].Metal
			dictionaries[role] = m.Dictionary(coder.Hash(decorationDictionary, int(metal.Number), int(metal.Type), arms>>Up, coder.Int(m.Paths)))
		}
		var short [4]int
		for arm, length := range v.wires {
			if int(length)/shortWire < width {
				short[arm] = int(length)
			}
		}
		decoration := coder.At(m.Nodes, int(v.node)).Decoration
		if short != [4]int{} && decoration != "" {
			buffer = stretch(buffer[:0], decoration, &short, width, 1)
			if string(buffer) != decoration {
				decoration = string(buffer)
			}
		}
		p := &polygons[v.polygon]
		contexts, count := m.decorationContexts(v, p, numbers, &short)
		decoration, number := m.Symbol(decoration, dictionaries[role], decorationField+coder.Field(min(level, 2)), func(s string) string {
			return m.spell(s, role)
		}, contexts[:count]...)
		m.Spend(int64(len(decoration) / 32))
		numbers[i] = int32(4*number + arms>>Up)
		p.decorated += int32(coder.Short(coder.Hash(v.placeIn(p), number)))
		p.pieces += int32(coder.Int(len(decoration) > (1+boxBytes)*coder.Int(arms>>Up != 0)))
		if m.Decoding && short != [4]int{} {
			buffer = stretch(buffer[:0], decoration, &short, width, -1)
			if string(buffer) != decoration {
				decoration = string(buffer)
			}
		}
		v.decoration = decoration
	}
}

func (m *model) decorationContexts(v *visit, p *polygonSummary, numbers []int32, short *[4]int) ([10]int64, int) {
	level := int(v.level)
	own := 64*level + int(v.arms)
	before := 0
	if v.parent >= 0 {
		before = 8*int(numbers[v.parent]) + int(v.in)
	}
	whole := coder.Short(coder.Hash(int(p.shape), int(p.decorated), v.placeIn(p)))
	wires := coder.Short(coder.Hash(short[:]...))
	size := min(int(p.length)/max(m.Levels[level].Width/2, 1), 16)
	pieces := min(int(p.pieces), 2)
	contexts := [10]int64{coder.Hash(own, size, pieces), coder.Hash(own, int(v.pin), wires), coder.Hash(own, before, wires)}
	if level == 0 || size == 16 && wires == coder.Short(coder.Hash(0, 0, 0, 0)) && v.pin == 0 {
		return contexts, 3
	}
	square := m.square(v.point())
	room, crossed := 0, 0
	for arm := range 4 {
		room = room<<2 | min(m.level(level).run(square, arm), 3)
		crossed = crossed<<1 | m.level(level).get(step(step(square, arm, 1), [...]int{North, South, West, East}[arm], 1))
	}
	offset := v.point().Sub(m.Origin)
	phase := coder.Short(coder.Hash(offset[0]%m.Pitch[0], offset[1]%m.Pitch[1]))
	copy(contexts[3:], []int64{
		coder.Hash(own, whole), coder.Hash(own, room, size, pieces), coder.Hash(own, whole, room), coder.Hash(own, phase, wires),
		coder.Hash(own, whole, int(v.pin)), coder.Hash(own, room, crossed, coder.Int(size < 16), pieces), coder.Hash(own, wires, pieces),
	})
	return contexts, len(contexts)
}

// spell codes a decoration that is not in its dictionary yet.
func (m *model) spell(decoration string, role int) string {
	var spelt []byte
	var last Piece
	for i := 0; m.Flag(decoration != "", pieceField, 0, coder.Hash(role, i)); i++ {
		m.Spend(1)
		var p Piece
		if decoration != "" {
			p, decoration = firstPiece(decoration)
		}
		p.Kind = PieceKind(m.Below(int(p.Kind), int(pieceKindCount), pieceField, coder.Hash(role, i), coder.Hash(int(last.Kind))))
		p.Box = m.codeBox(p.Box, last.Box, pieceField, coder.Hash(role, int(p.Kind), min(i, 2)))
		if p.Kind.hasForm() {
			p.Form = general.Name(m.Coder, p.Form, last.Form)
		}
		spelt = Decorate(spelt, p)
		last = p
	}
	return string(spelt)
}
