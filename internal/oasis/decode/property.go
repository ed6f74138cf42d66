package decode

import (
	"fmt"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A ref is a string, or the number of one in a table.
type ref struct {
	numbered bool
	number   uint64
	text     string
}

// A value is a property's value whose string may still be a number.
type value struct {
	kind layout.ValueKind
	bits uint64
	text ref
}

// A property is a PROPERTY record with its modal fields filled in.
type property struct {
	name     ref
	standard bool
	values   []value
	offset   int64
}

// same compares in constant time, and so misses equal lists that were spelt twice.
func (p *property) same(q *property) bool {
	return p.name == q.name && p.standard == q.standard && len(p.values) == len(q.values) &&
		(len(p.values) == 0 || &p.values[0] == &q.values[0])
}

// entryBytes is what a property or a value takes in memory, about.
const entryBytes = 64

func (p *property) weight() int {
	weight := entryBytes + len(p.name.text)
	for _, v := range p.values {
		weight += entryBytes + len(v.text.text)
	}
	return weight
}

// checkOwned bounds the properties of one owner, which a small CBLOCK could
// otherwise make larger than the memory.
func (p *parser) checkOwned(entries uint64) {
	p.owned += min(entries, math.MaxUint32) * entryBytes
	if err := p.limits.CheckString(p.owned); err != nil {
		p.fail(ownedError(err))
	}
}

func ownedError(err error) error {
	return fmt.Errorf("the properties of one owner count as one string: %w", err)
}

func (p *parser) readProperty() {
	prop := &p.property
	prop.offset = p.offset
	if p.id == spec.PropertyAgain {
		p.use(hasPropertyName, "last-property-name")
		if p.set&hasPropertyName != 0 {
			p.use(hasValues, "last-value-list")
		}
		p.checkOwned(1 + uint64(len(prop.values)))
		return
	}
	info := p.byte()
	prop.standard = info&1 != 0
	if p.present(info&4, hasPropertyName, "last-property-name") {
		prop.name = p.readRef(info&2 != 0, propNames)
	}
	if !p.present(^info&8, hasValues, "last-value-list") {
		if info>>4 != 0 {
			p.log.Note("a PROPERTY that reuses the last values has a count of its own")
		}
		p.checkOwned(1 + uint64(len(prop.values)))
		return
	}
	n := uint64(info >> 4)
	if n == 15 {
		n = p.uint()
	}
	p.checkOwned(max(n, n+1))
	prop.values = make([]value, 0, min(n, 14))
	for ; n > 0 && p.err == nil; n-- {
		v := p.readValue()
		p.owned += uint64(len(v.text.text))
		p.checkOwned(0)
		prop.values = append(prop.values, v)
	}
}

// The types of values that follow those of reals. Strings and their numbers have
// three each, in the order of layout's kinds.
const (
	uintValue = realTypes + iota
	sintValue
	firstString
	firstReference = firstString + 3
	valueTypes     = firstReference + 3
)

func (p *parser) readValue() value {
	switch kind := p.uint(); {
	case kind < realTypes:
		return value{kind: layout.Real, bits: math.Float64bits(p.realOfType(kind))}
	case kind == uintValue:
		return value{kind: layout.Uint, bits: p.uint()}
	case kind == sintValue:
		return value{kind: layout.Int, bits: uint64(p.sint())}
	case kind < firstReference:
		v := value{kind: layout.AString + layout.ValueKind(kind-firstString)}
		v.text.text = p.readString(v.kind)
		p.checkInline(propStrings)
		return v
	case kind < valueTypes:
		return value{kind: layout.AString + layout.ValueKind(kind-firstReference), text: ref{numbered: true, number: p.uint()}}
	default:
		p.failf("property value type %d is unknown", kind)
		return value{}
	}
}

// resolve appends properties with their strings looked up. It reuses the value
// lists that lie beyond the length of to.
func (p *parser) resolve(to []layout.Property, props []property, on holder) []layout.Property {
	here := p.offset
	for i := range props {
		from := &props[i]
		p.offset = from.offset
		to = slices.Grow(to, 1)[:len(to)+1]
		prop := &to[len(to)-1]
		*prop = layout.Property{Name: p.lookUp(from.name, propNames), Standard: from.standard, Values: prop.Values[:0]}
		for _, v := range from.values {
			prop.Values = append(prop.Values, p.resolveValue(v))
		}
		// Writers differ in the S bit and the kind of string that they give this one.
		if _, _, ok := prop.GDS(); ok && on != onName {
			prop.Standard, prop.Values[1].Kind = true, layout.BString
		} else if prop.Standard {
			p.checkStandard(prop, on)
		}
	}
	p.offset = here
	return to
}

func (p *parser) resolveValue(v value) layout.Value {
	resolved := layout.Value{Kind: v.kind}
	switch v.kind {
	case layout.Real:
		resolved.Real = math.Float64frombits(v.bits)
	case layout.Uint:
		resolved.Uint = v.bits
	case layout.Int:
		resolved.Int = int64(v.bits)
	default:
		resolved.Text = p.lookUp(v.text, propStrings)
		if v.text.numbered {
			p.checkAlphabet(resolved.Text, v.kind)
		}
	}
	return resolved
}
