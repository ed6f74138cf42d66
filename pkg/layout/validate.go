package layout

import "fmt"

// Validate reports a field of a record that has none of its type's values, and
// all that Element.Validate does. No format can hold such a record.
func Validate(record Record) error {
	switch r := record.(type) {
	case *Header:
		const repetitionTypes = 12
		if r.Origin > DXF {
			return fmt.Errorf("unknown origin %d", r.Origin)
		}
		if r.Repetitions>>repetitionTypes != 0 {
			return fmt.Errorf("repetition types %#x go beyond the %d of OASIS", r.Repetitions, repetitionTypes)
		}
		return validateProps(r.Props)
	case *LayerName:
		return validateProps(r.Props)
	case *Name:
		if r.Table > PropertyStrings {
			return fmt.Errorf("unknown name table %d", r.Table)
		}
		return validateProps(r.Props)
	case *Cell:
		return validateProps(r.Props)
	case *Element:
		return r.Validate()
	}
	return nil
}

func validateProps(props []Property) error {
	for i := range props {
		for k := range props[i].Values {
			if kind := props[i].Values[k].Kind; kind > NString {
				return fmt.Errorf("property %.200q has a value of unknown kind %d", props[i].Name, kind)
			}
		}
	}
	return nil
}
