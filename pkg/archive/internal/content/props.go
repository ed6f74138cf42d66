package content

import (
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"

	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
)

// A Label is a list of properties, split so that what varies stands apart.
type Label struct {
	// Frame is the properties without Name, or empty if there are none.
	Frame string
	// Name is the last value of the last property, if that is a string.
	Name string
}

func lastString(props []layout.Property) *string {
	if len(props) == 0 {
		return nil
	}
	values := props[len(props)-1].Values
	if len(values) == 0 || !values[len(values)-1].IsString() {
		return nil
	}
	return &values[len(values)-1].Text
}

// LastString returns what would be the Name of the properties' Label.
func LastString(props []layout.Property) string {
	if name := lastString(props); name != nil {
		return *name
	}
	return ""
}

// withName returns the properties with another last string, if they have one.
func withName(props []layout.Property, name string) []layout.Property {
	if lastString(props) == nil {
		return props
	}
	props = append([]layout.Property(nil), props...)
	last := &props[len(props)-1]
	last.Values = append([]layout.Value(nil), last.Values...)
	*lastString(props) = name
	return props
}

// NewLabel splits properties.
func NewLabel(props []layout.Property) Label {
	if len(props) == 0 {
		return Label{}
	}
	frame := Form(layout.Shape{Kind: layout.VendorElement, Props: withName(props, "")}, nil)
	return Label{Frame: frame, Name: LastString(props)}
}

// Form returns the record of an element that has one position, the origin.
func Form(shape layout.Shape, rep *layout.Repetition) string {
	return string(wire.AppendRecord(nil, &layout.Element{Shape: shape, Rep: rep, At: []geom.Point{{}}}))
}

// Forms parses forms and labels for a decoder, each once. The zero value is ready.
type Forms struct{ known map[string]*layout.Element }

// Parse undoes Form. The result must not be changed.
func (f *Forms) Parse(form string) *layout.Element {
	if e := f.known[form]; e != nil {
		return e
	}
	elements, err := Unmarshal([]byte(form), wire.Unlimited)
	coder.Check(err)
	coder.Require(len(elements) == 1, "a form is not one element")
	if f.known == nil {
		f.known = map[string]*layout.Element{}
	}
	f.known[form] = elements[0]
	return elements[0]
}

// Props undoes NewLabel.
func (f *Forms) Props(label Label) []layout.Property {
	if label.Frame == "" {
		return nil
	}
	return withName(f.Parse(label.Frame).Props, label.Name)
}
