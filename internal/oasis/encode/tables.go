package encode

import (
	"fmt"
	"math"

	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	magic        = "%SEMI-OASIS\r\n"
	offsetsInEnd = 1
	endSize      = 256
	schemeCRC    = 1
)

// A fixedName is a LAYERNAME or XNAME record, which nothing refers to by our numbers.
type fixedName struct {
	code  []byte
	props []property
}

func (w *Writer) addLayerName(l *layout.LayerName) {
	n := name{text: l.Name, forbidden: !spec.Visible.Allows(l.Name)}
	w.warnOfBytes(&n, "layer name")
	props := w.properties(l.Props, shared)
	if n.forbidden && w.options.LegalStrings {
		n.text = spec.Visible.Escape(l.Name)
		w.escapes.add(spec.LayerName, len(w.layerNames), l.Name, n.text)
	}
	if l.Numbers.Min > l.Numbers.Max || l.Types.Min > l.Types.Max {
		w.refuse(fmt.Errorf("layer name %.200q has a range that ends before it starts", l.Name))
	}
	if wide(l.Numbers) || wide(l.Types) {
		w.options.Warnings.Add(wideLayer, 1, func() string { return fmt.Sprintf("layer name %.200q", l.Name) })
	}
	code := []byte{spec.LayerName}
	if l.Text {
		code[0] = spec.LayerNameText
	}
	code = appendInterval(appendInterval(appendString(code, n.text), l.Numbers), l.Types)
	w.layerNames = append(w.layerNames, fixedName{code, props})
}

const wideLayer = "a layer or type exceeds 32 bits; that is valid OASIS, but KLayout and others cannot read it"

func wide(i layout.Interval) bool {
	return i.Min > math.MaxUint32 || i.Max > math.MaxUint32 && i.Max != math.MaxUint64
}

func appendInterval(b []byte, i layout.Interval) []byte {
	const all, upTo, from, exactly, between = 0, 1, 2, 3, 4
	switch {
	case i.Min == 0 && i.Max == math.MaxUint64:
		return append(b, all)
	case i.Min == i.Max:
		return appendUint(append(b, exactly), i.Min)
	case i.Min == 0:
		return appendUint(append(b, upTo), i.Max)
	case i.Max == math.MaxUint64:
		return appendUint(append(b, from), i.Min)
	}
	return appendUint(appendUint(append(b, between), i.Min), i.Max)
}

func (w *Writer) addName(r *layout.Name) {
	props := w.properties(r.Props, shared)
	var t *table
	switch r.Table {
	case layout.TextStrings:
		t = &w.textStrings
	case layout.PropertyNames:
		t = &w.propNames
	case layout.PropertyStrings:
		t = &w.propStrings
	default:
		if w.vendorNumbers[r.Number] {
			w.refuse(fmt.Errorf("two XNAMEs have the number %d", r.Number))
		}
		w.vendorNumbers[r.Number] = true
		code := appendUint(appendString(appendUint([]byte{spec.XNameNumbered}, r.Attribute), r.Text), r.Number)
		w.vendorNames = append(w.vendorNames, fixedName{code, props})
		return
	}
	n := w.name(t, r.Text, shared)
	w.warnOfBytes(n, "name")
	if n.owner == nil {
		n.owner = new(owner)
	}
	n.props = append(n.props, props...)
}
