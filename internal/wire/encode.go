// Package wire is the byte form of records, as docs/stream.md specifies it.
// The stream frames it with a magic and a checksum; temporary files hold it
// bare. Equal shapes have equal bytes, so those also serve as map keys.
package wire

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// The tags of records. An odd tag says that the record is safe to skip.
const (
	TagEnd       = 0
	tagSeparator = 1
	tagHeader    = 2
	tagLayerName = 4
	tagName      = 6
	tagCell      = 8
	tagElement   = 10
	tagSymbol    = 12
	tagSample    = 14
)

// FirstUserTag is the lowest tag of a note that a user made. Lower ones are hints
// between our stages, which a file can do without.
const FirstUserTag = 64

// TrapezoidsNote is the tag of a note that asks the OASIS writer for trapezoid
// records wherever a polygon is a trapezoid, even if those take more bytes.
const TrapezoidsNote = 9

// These notes stand in shards only, and their join drops them.
const (
	// SealedNote says that its cell gets no pattern cells. The reason, such as a
	// magnified placement, may lie in another shard.
	SealedNote = 13
	// ShrunkNote, before the first cell, says that the shard's repetitions were
	// chosen by price, so that the join may choose them anew.
	ShrunkNote = 15
)

// The forms of a repetition.
const (
	repNone = iota
	repLattice
	repList
)

// AppendRecord appends a record with its tag and length.
func AppendRecord(b []byte, record layout.Record) []byte {
	start := len(b)
	b, tag := appendPayload(b, record)
	var head [2 * binary.MaxVarintLen64]byte
	return slices.Insert(b, start, appendUints(head[:0], tag, uint64(len(b)-start))...)
}

func appendPayload(b []byte, record layout.Record) (_ []byte, tag uint64) {
	switch r := record.(type) {
	case *layout.Element:
		return appendElement(b, r)
	case *layout.Header:
		b = appendUints(appendFloat(b, r.Unit), uint64(r.Origin))
		b = appendFloat(appendString(b, r.Library), r.UserUnit)
		b = appendUints(b, uint64(r.Repetitions), cellBits(r), r.Shard.Index, r.Shard.Count, r.Shard.ID)
		return appendProps(b, r.Props), tagHeader
	case *layout.LayerName:
		b = appendUints(appendString(b, r.Name), flag(r.Text), r.Numbers.Min, r.Numbers.Max, r.Types.Min, r.Types.Max)
		return appendProps(b, r.Props), tagLayerName
	case *layout.Name:
		b = appendUints(appendString(b, r.Text), uint64(r.Table), r.Attribute, r.Number)
		return appendProps(b, r.Props), tagName
	case *layout.Cell:
		return appendProps(appendUints(appendString(b, r.Name), flag(r.Pattern)), r.Props), tagCell
	case *layout.Note:
		return append(b, r.Data...), r.Tag
	}
	return b, tagSeparator
}

// The bits of a header that say who may make cells.
const (
	keepsHierarchy = 1
	addsCells      = 2
)

func cellBits(h *layout.Header) uint64 {
	return flag(h.KeepHierarchy)*keepsHierarchy | flag(h.AddCells)*addsCells
}

// HasSample reports whether an element has a Sample that still states its positions.
func HasSample(e *layout.Element) bool {
	if e.Sample == nil || e.Rep != nil {
		return false
	}
	at, err := e.Sample.Unfold()
	return err == nil && slices.Equal(at, e.At)
}

func appendElement(b []byte, e *layout.Element) (_ []byte, tag uint64) {
	if HasSample(e) {
		s := e.Sample
		b = AppendRepetition(appendPoint(AppendShape(b, &e.Shape), s.Origin), &s.Sites)
		return appendUints(appendString(b, string(s.Free)), uint64(s.Count), s.Seed), tagSample
	}
	if symbol, ok := e.Symbol(); ok {
		tag = tagSymbol
		b = appendUints(b, e.Layer.Number, e.Layer.Type, uint64(e.SymbolBits))
		for shift := int(e.SymbolBits) - 8; shift >= 0; shift -= 8 {
			b = append(b, byte(symbol>>shift))
		}
		b = appendProps(b, e.Props)
	} else {
		tag = tagElement
		b = AppendShape(b, &e.Shape)
	}
	b = AppendRepetition(append(b, byte(e.Piece)), e.Rep)
	return appendSteps(b, e.At), tag
}

// AppendShape appends a shape with its properties.
func AppendShape(b []byte, s *layout.Shape) []byte {
	b = append(b, byte(s.Kind))
	if s.Kind.HasLayer() {
		b = binary.AppendUvarint(binary.AppendUvarint(b, s.Layer.Number), s.Layer.Type)
	}
	switch s.Kind {
	case layout.Rect:
		b = binary.AppendUvarint(binary.AppendUvarint(b, uint64(s.Size.X)), uint64(s.Size.Y))
	case layout.Polygon, layout.Node:
		b = appendSteps(b, s.Points)
	case layout.Path:
		b = appendPoint(appendUints(b, uint64(s.Width), flag(s.Round)), geom.Pt(s.Begin, s.End))
		b = appendSteps(b, s.Points)
	case layout.Circle:
		b = appendUints(b, uint64(s.Radius))
	case layout.Text:
		pathType := uint64(s.Style.PathType) | uint64(s.Style.Defaults())<<statedShift
		b = appendUints(appendString(b, s.Text), uint64(s.Style.Presentation), pathType)
		b = appendTransform(binary.AppendVarint(b, s.Style.Width), s.Style.Transform)
	case layout.Placement:
		b = appendTransform(appendString(b, s.Cell), s.Transform)
	case layout.VendorGeometry, layout.VendorElement:
		b = appendString(appendUints(b, s.Attribute), s.Text)
	}
	return appendProps(b, s.Props)
}

// AppendRepetition appends a repetition, or that there is none.
func AppendRepetition(b []byte, r *layout.Repetition) []byte {
	switch {
	case r == nil:
		return append(b, repNone)
	case r.Offsets != nil:
		return appendSteps(append(b, repList), r.Offsets)
	}
	return appendPoint(appendPoint(appendUints(b, repLattice, uint64(r.N), uint64(r.M)), r.A), r.B)
}

// statedShift puts a text's layout.Stated in bits of its path type that GDSII
// does not use, where every reader of version 1 passes it on.
const statedShift = 14

// The bits of a transform's first byte, above its Orient.
const (
	hasAngle = 8
	hasMag   = 16
)

func appendTransform(b []byte, t geom.Transform) []byte {
	b = append(b, byte(t.Orient)|byte(flag(t.Angle != 0)*hasAngle|flag(t.Mag != 0)*hasMag))
	if t.Angle != 0 {
		b = appendFloat(b, t.Angle)
	}
	if t.Mag != 0 {
		b = appendFloat(b, t.Mag)
	}
	return b
}

func appendProps(b []byte, props []layout.Property) []byte {
	b = binary.AppendUvarint(b, uint64(len(props)))
	for _, p := range props {
		b = appendUints(appendString(b, p.Name), flag(p.Standard), uint64(len(p.Values)))
		for _, v := range p.Values {
			b = append(b, byte(v.Kind))
			switch v.Kind {
			case layout.Real:
				b = appendFloat(b, v.Real)
			case layout.Uint:
				b = binary.AppendUvarint(b, v.Uint)
			case layout.Int:
				b = binary.AppendVarint(b, v.Int)
			default:
				b = appendString(b, v.Text)
			}
		}
	}
	return b
}

// appendSteps appends a count, then each point less the one before it.
func appendSteps(b []byte, points []geom.Point) []byte {
	b = binary.AppendUvarint(b, uint64(len(points)))
	var last geom.Point
	for _, p := range points {
		b = appendPoint(b, p.Sub(last))
		last = p
	}
	return b
}

func appendPoint(b []byte, p geom.Point) []byte {
	return binary.AppendVarint(binary.AppendVarint(b, p.X), p.Y)
}

func appendUints(b []byte, values ...uint64) []byte {
	for _, v := range values {
		b = binary.AppendUvarint(b, v)
	}
	return b
}

func appendString(b []byte, s string) []byte {
	return append(binary.AppendUvarint(b, uint64(len(s))), s...)
}

func appendFloat(b []byte, f float64) []byte {
	return binary.LittleEndian.AppendUint64(b, math.Float64bits(f))
}

func flag(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}
