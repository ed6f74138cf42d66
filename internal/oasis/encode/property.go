package encode

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// The value types that are not reals.
const (
	valueUint    = 8
	valueSint    = 9
	valueAString = 13 // by reference, as are the next two
	valueBString = 14
	valueNString = 15
)

// The bits of a PROPERTY record's info byte, below the count.
const (
	propStandard   = 0x01
	propByNumber   = 0x06
	propSameValues = 0x08
	propManyValues = 15
)

// A property has its values spelt, but for the numbers of strings.
type property struct {
	name     *name
	standard bool
	count    int
	values   []valueRun
}

// A valueRun is the bytes up to and including a string's type, and that string.
// The last run of a list may have no string.
type valueRun struct {
	code string
	text *name
}

// properties converts props, which the given number of records will carry.
func (w *Writer) properties(props []layout.Property, uses int) []property {
	if len(props) == 0 {
		return nil
	}
	out := make([]property, len(props))
	for i, p := range props {
		q := &out[i]
		q.name = w.name(&w.propNames, p.Name, uses)
		q.standard = p.Standard
		q.count = len(p.Values)
		w.warnOfBytes(q.name, "property name")
		var space [32]byte
		code := space[:0]
		for _, v := range p.Values {
			switch v.Kind {
			case layout.Real:
				code = appendReal(code, v.Real)
			case layout.Uint:
				code = appendUint(append(code, valueUint), v.Uint)
			case layout.Int:
				code = spec.AppendSint(append(code, valueSint), v.Int)
			default:
				q.values = append(q.values, valueRun{string(append(code, w.stringType(v))), w.name(&w.propStrings, v.Text, uses)})
				code = code[:0]
			}
			w.batch.weight += valueWeight
		}
		if len(code) > 0 {
			q.values = append(q.values, valueRun{code: string(code)})
		}
		w.batch.weight += propertyWeight
	}
	return out
}

// stringType keeps a value's kind, unless it must be legal and only a b-string is.
func (w *Writer) stringType(v layout.Value) byte {
	kind := byte(valueAString)
	alphabet := spec.Printable
	switch v.Kind {
	case layout.BString:
		return valueBString
	case layout.NString:
		kind, alphabet = valueNString, spec.Visible
	default:
	}
	if !alphabet.Allows(v.Text) {
		w.warnOfBytes(&name{text: v.Text, forbidden: true}, "property value")
		if w.options.LegalStrings {
			return valueBString
		}
	}
	return kind
}

func (e *encoder) properties(props []property) {
	for i := range props {
		p, last := &props[i], e.property
		e.property = p
		sameName := last != nil && last.name == p.name
		sameValues := last != nil && p.count > 0 && slices.Equal(last.values, p.values)
		if sameName && sameValues && last.standard == p.standard {
			e.buf = append(e.buf, spec.PropertyAgain)
			continue
		}
		info := byte(min(p.count, propManyValues)) << 4
		if sameValues {
			info = propSameValues
		}
		if p.standard {
			info |= propStandard
		}
		e.buf = append(e.buf, spec.Property, info)
		if !sameName {
			e.buf[len(e.buf)-1] |= propByNumber
			e.buf = appendUint(e.buf, uint64(p.name.number))
		}
		if !sameValues {
			e.values(p)
		}
	}
}

func (e *encoder) values(p *property) {
	if p.count >= propManyValues {
		e.buf = appendUint(e.buf, uint64(p.count))
	}
	for _, run := range p.values {
		e.buf = append(e.buf, run.code...)
		if run.text != nil {
			e.buf = appendUint(e.buf, uint64(run.text.number))
		}
	}
}
