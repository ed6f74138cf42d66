package decode

import (
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// unescape gives the names that our writer has escaped their bytes back, and
// drops the list that says which they are.
func (x *index) unescape() {
	at := slices.IndexFunc(x.names, func(n owner) bool { return n.table == propNames && n.text == spec.EscapedProperty })
	if at < 0 {
		return
	}
	list := x.names[at]
	x.names = slices.Delete(x.names, at, at+1)
	var layers []*owner
	for i := range x.names {
		if x.names[i].table == layerNames {
			layers = append(layers, &x.names[i])
		}
	}
	for _, p := range list.props {
		for _, v := range p.values {
			entries, _ := x.text(v.text, propStrings)
			x.readEscapes(entries, layers)
		}
	}
	for i := range x.names {
		n := &x.names[i]
		n.text, _ = x.text(ref{text: n.text}, n.table)
	}
}

// readEscapes stops at an entry that it does not understand, whose name then stays escaped.
func (x *index) readEscapes(entries string, layers []*owner) {
	c := cursor{window: window{buf: []byte(entries)}, size: int64(len(entries))}
	for c.pos < len(c.buf) {
		id := c.uint()
		number := c.uint()
		how := c.uint()
		var spelt string
		if how == spec.Spelt {
			spelt = string(c.stringBytes())
		}
		t := table((id - spec.CellName) / 2)
		if c.err != nil || id < spec.CellName || id > spec.LayerName || how > spec.Spelt {
			return
		}
		escaped, known := x.strings[t].get(number)
		if t == layerNames && number < uint64(len(layers)) {
			escaped, known = layers[number].text, true
		}
		original := spec.Unescape(escaped)
		if how == spec.Spelt {
			original = spelt
		}
		switch {
		case !known || !standsFor(escaped, original, t):
		case t == layerNames:
			layers[number].text = original
		case x.originals[t] == nil:
			x.originals[t] = map[string]string{escaped: original}
		default:
			x.originals[t][escaped] = original
		}
	}
}

// standsFor is false for a name that has been edited since it was escaped.
func standsFor(escaped, original string, t table) bool {
	alphabet := spec.Visible
	if tables[t].alphabet == layout.AString {
		alphabet = spec.Printable
	}
	rest, found := strings.CutPrefix(escaped, alphabet.Escape(original))
	return found && strings.Trim(rest, "_") == ""
}
