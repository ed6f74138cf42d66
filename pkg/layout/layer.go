package layout

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A Layer is a layer number with a datatype or texttype.
type Layer struct{ Number, Type uint64 }

func (l Layer) String() string { return fmt.Sprintf("%d/%d", l.Number, l.Type) }

// Compare orders layers by number, then by type.
func (l Layer) Compare(m Layer) int {
	return cmp.Or(cmp.Compare(l.Number, m.Number), cmp.Compare(l.Type, m.Type))
}

// A LayerSet selects layers. The zero value selects all.
type LayerSet struct{ included, excluded []layerRange }

type layerRange struct{ numbers, types Interval }

func (r layerRange) has(l Layer) bool {
	return r.numbers.Min <= l.Number && l.Number <= r.numbers.Max && r.types.Min <= l.Type && l.Type <= r.types.Max
}

// ParseLayers reads a list such as "8/0,10/*". A bare number stands for all
// types of that layer, and "1-5" for a range. An item after "!" is left out,
// wherever it stands in the list: "8/*,!*/22" is layer 8 but for type 22. A list
// of such items alone selects all other layers.
func ParseLayers(list string) (LayerSet, error) {
	var set LayerSet
	for _, item := range strings.FieldsFunc(list, func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
		text, negated := strings.CutPrefix(item, "!")
		number, kind, hasType := strings.Cut(text, "/")
		if !hasType {
			kind = "*"
		}
		numbers, ok1 := parseInterval(number)
		types, ok2 := parseInterval(kind)
		switch {
		case !ok1 || !ok2:
			return LayerSet{}, fmt.Errorf("%q is not a layer such as 8/0, 8/* or !8/22", item)
		case negated:
			set.excluded = append(set.excluded, layerRange{numbers, types})
		default:
			set.included = append(set.included, layerRange{numbers, types})
		}
	}
	if set.All() {
		return LayerSet{}, fmt.Errorf("%q names no layer; give a list such as 8/0,10/*", list)
	}
	return set, nil
}

func parseInterval(text string) (Interval, bool) {
	if text == "*" {
		return Interval{0, math.MaxUint64}, true
	}
	from, to, isRange := strings.Cut(text, "-")
	if !isRange {
		to = from
	}
	lo, err1 := strconv.ParseUint(from, 10, 64)
	hi, err2 := strconv.ParseUint(to, 10, 64)
	return Interval{lo, hi}, err1 == nil && err2 == nil && lo <= hi
}

// All reports whether s is the zero value.
func (s LayerSet) All() bool { return len(s.included) == 0 && len(s.excluded) == 0 }

// Has reports whether s selects l.
func (s LayerSet) Has(l Layer) bool {
	has := func(r layerRange) bool { return r.has(l) }
	if slices.ContainsFunc(s.excluded, has) {
		return false
	}
	return len(s.included) == 0 || slices.ContainsFunc(s.included, has)
}
