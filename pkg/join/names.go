package join

import (
	"fmt"
	"strconv"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// nameCells gives every variant of an ordinary cell its final name.
func (j *joiner) nameCells() error {
	var clashes []*name
	for _, n := range j.order {
		keeper := j.keeper(n)
		if keeper == nil {
			continue
		}
		if j.clashOf(n) == Fail && (len(n.variants) > 1 || j.reserved(n)) {
			clashes = append(clashes, n)
		}
		keeper.final = n.text
		if j.reserved(n) {
			j.rename(keeper, "a cell has the name of one that another input leaves undefined, and is renamed")
		}
		for _, v := range n.variants {
			if v != keeper {
				j.settle(n, v, keeper)
			}
		}
	}
	if clashes != nil {
		return clashError(clashes)
	}
	return nil
}

// reserved reports whether a name must stay without a definition.
func (j *joiner) reserved(n *name) bool { return n.undefined != nil && !j.links && !j.sharded }

// settle names a variant that has lost its name to the keeper.
func (j *joiner) settle(n *name, v, keeper *variant) {
	v.final = keeper.final
	switch clash := j.clashOf(n); {
	case clash == Overlay:
		v.fate = overlaid
	case clash == KeepFirst, clash == ReplaceEmpty && v.empty:
		v.fate = replaced
		if n.text == layout.ContextCell {
			j.Warnings.Add("only the first input's "+layout.ContextCell+" is kept", 1, func() string { return v.source.part.Name })
		}
	case v.empty || keeper.empty:
		j.rename(v, "an empty and a full cell have one name, and one is renamed; --on-clash replace-empty fills the empty one")
	default:
		j.rename(v, "unequal cells have one name; all but the most common are renamed")
	}
}

func (j *joiner) rename(v *variant, warning string) {
	v.final = j.freeName(v.source.name.text)
	v.fate = renamed
	j.report.Renamed++
	if j.Clash != Fail {
		j.Warnings.Add(warning, 1, func() string {
			return fmt.Sprintf("cell %.200q of %s becomes %.200q", v.source.cell.Name, v.source.part.Name, v.final)
		})
	}
}

// freeName takes a name, with a suffix if it is taken already.
func (j *joiner) freeName(wanted string) string {
	text := wanted
	for holder := j.names[wanted]; j.isTaken(text); {
		if holder == nil {
			holder = &name{text: wanted}
			j.names[wanted] = holder
		}
		holder.suffix++
		text = wanted + "$" + strconv.Itoa(int(holder.suffix))
	}
	j.names[text] = nil
	return text
}

// isTaken is also true for a name that freeName has given out, whose entry is nil.
func (j *joiner) isTaken(text string) bool {
	_, taken := j.names[text]
	return taken
}

// clashError describes the first clashes. Children come before their parents,
// which often differ only through them.
func clashError(clashes []*name) error {
	const most = 5
	text := ""
	for _, n := range clashes[:min(len(clashes), most)] {
		first := n.variants[0].source.part.Name
		if len(n.variants) > 1 {
			text += fmt.Sprintf("; cell %.200q differs between %s and %s", n.text, first, n.variants[1].source.part.Name)
		} else {
			text += fmt.Sprintf("; cell %.200q of %s is undefined in %s", n.text, first, n.undefined.part.Name)
		}
	}
	if len(clashes) > most {
		text += "; and others"
	}
	return fmt.Errorf("cell names that clash: %d%s", len(clashes), text)
}
