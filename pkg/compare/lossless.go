package compare

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/compare/internal/fingerprint"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func (c *comparison) compareShapes(pairs []pair) error {
	if c.options.Cell == "" && c.options.Layers.All() {
		c.compareFacts("", c.sides[0].fileFacts(), c.sides[1].fileFacts())
	}
	walkers := c.walkers(c.options.Flat)
	sums := make([][2]sum, len(pairs))
	err := both(func(i int) (err error) {
		for j := 0; j < len(pairs) && err == nil; j++ {
			sums[j][i], err = walkers[i].sum(view{cell: pairs[j][i]})
		}
		return err
	})
	if err != nil {
		return err
	}
	for j, p := range pairs {
		same := c.compareFacts(p[0].Name, c.sides[0].cellFacts(p[0].Cell), c.sides[1].cellFacts(p[1].Cell))
		if sums[j][0].value != sums[j][1].value {
			explained, err := c.explain(walkers, p)
			if err != nil {
				return err
			}
			same = same && explained
		}
		if !same {
			c.report.DifferingCells++
		}
	}
	return nil
}

// A fact is something that a file or cell has besides elements.
type fact struct{ key, text string }

func (s *side) propFacts(props []layout.Property, owner string) (facts []fact) {
	for _, p := range s.props(props, s.loserAt(owner)) {
		facts = append(facts, fact{string(propsKey(p)), "property " + describeProperty(p)})
	}
	return facts
}

func (s *side) loserAt(place string) loser {
	return func(what string) { s.losses.Add(what, 1, func() string { return place }) }
}

func (s *side) cellFacts(cell *layout.Cell) []fact {
	where := fmt.Sprintf("cell %.200q", cell.Name)
	if s.cellName(cell.Name) != cell.Name {
		s.loserAt(where)(escaped)
	}
	return s.propFacts(cell.Props, where)
}

func (s *side) fileFacts() []fact {
	facts := s.propFacts(s.Header.Props, "the file")
	for _, record := range s.Names {
		var text string
		switch r := record.(type) {
		case *layout.LayerName:
			name, lose := *r, s.loserAt(fmt.Sprintf("%.200q", r.Name))
			if s.other == layout.GDSII {
				lose("GDSII has no layer names")
				continue
			} else if s.other == layout.CIF || s.other != 0 && s.Header.Origin == layout.CIF {
				lose("CIF holds only some layer names; they are not compared")
				continue
			}
			name.Name, name.Props = s.spell(r.Name, firstOfName, lose), s.props(r.Props, lose)
			record, text = &name, describeLayerName(&name)
		case *layout.Name:
			name, lose := *r, s.loserAt(fmt.Sprintf("%.200q", r.Text))
			if s.other == layout.GDSII || s.other == layout.CIF {
				lose(s.other.String() + " has no XNAME records or properties of names")
				continue
			}
			if first, limited := firstOf(r.Table); limited {
				name.Text = s.spell(r.Text, first, lose)
			}
			name.Props = s.props(r.Props, lose)
			record, text = &name, describeName(&name)
		default:
			continue
		}
		facts = append(facts, fact{"\xff" + string(wire.AppendRecord(nil, record)), text})
	}
	return facts
}

// compareFacts reports whether two lists have the same facts equally often.
func (c *comparison) compareFacts(cell string, a, b []fact) (same bool) {
	counts := map[string][2]int64{}
	for i, facts := range [][]fact{a, b} {
		for _, f := range facts {
			n := counts[f.key]
			n[i]++
			counts[f.key] = n
		}
	}
	same = true
	for _, f := range slices.Concat(a, b) {
		if n := counts[f.key]; n[0] != n[1] {
			c.differ(Difference{Cell: cell, What: f.text + ": " + describeCounts(n)})
			delete(counts, f.key)
			same = false
		}
	}
	return same
}

// A class is a shape without its positions, with what each side has of it.
type class struct {
	shape  layout.Shape
	hash   fingerprint.Value
	sums   [2]fingerprint.Value
	copies [2]int64
}

// explain reports the places where two cells differ whose fingerprints do, or
// returns true if GDSII's limits account for all of them.
func (c *comparison) explain(walkers [2]*walker, p pair) (bool, error) {
	splits := c.splitGroups()
	if c.room() == 0 && splits == nil {
		return false, nil
	}
	classes, err := differingClasses(walkers, p, splits != nil)
	if err == nil && splits != nil {
		classes, err = c.withoutSplits(walkers, p, classes, splits)
		if err == nil && len(classes) == 0 {
			return true, nil
		}
	}
	if err != nil {
		return false, err
	}
	for i := 0; i < len(classes) && c.room() > 0; i++ {
		// Each class gets its share, so that a changed shape shows in both its forms.
		if err := c.locate(walkers, p, classes[i], max(c.room()/(len(classes)-i), min(c.room(), 2))); err != nil {
			return false, err
		}
	}
	if c.report.Equal {
		c.differ(Difference{Cell: p[0].Name, What: "the cell's content differs"})
	}
	return false, nil
}

// differingClasses returns classes whose copies differ, in the order of their
// layers. Unless all are asked for, it keeps only the first thousands.
func differingClasses(walkers [2]*walker, p pair, all bool) ([]*class, error) {
	const most = 4096
	// Sums by bucket tell, in fixed memory, which classes are worth a closer look.
	var buckets [2][]fingerprint.Value
	err := both(func(i int) error {
		buckets[i] = make([]fingerprint.Value, 1<<16)
		return walkers[i].spread(p[i], func(leaf *part, positions fingerprint.Value, _ int64) {
			hash := walkers[i].class(&leaf.Shape)
			buckets[i][hash.Bucket()] = buckets[i][hash.Bucket()].Plus(hash.Times(positions))
		})
	})
	if err != nil {
		return nil, err
	}
	// Buckets are random, and the report must not be. So the classes are taken in
	// order, a bounded number at a time, until enough of them have proved to differ.
	var differing []*class
	for after := (*class)(nil); all || len(differing) < most; {
		found, last, err := nextClasses(walkers, p, after, func(hash fingerprint.Value) bool {
			return buckets[0][hash.Bucket()] != buckets[1][hash.Bucket()]
		})
		differing = append(differing, slices.DeleteFunc(found, func(k *class) bool { return k.sums[0] == k.sums[1] })...)
		if after = last; err != nil || last == nil {
			return differing, err
		}
	}
	return differing[:most], nil
}

// nextClasses returns in order the first suspect classes after a given one. Last
// is nil if there are no more.
func nextClasses(walkers [2]*walker, p pair, after *class, suspect func(fingerprint.Value) bool) (found []*class, last *class, err error) {
	const most = 16 << 10
	classes := map[fingerprint.Value]*class{}
	sorted := func() []*class {
		return slices.SortedFunc(maps.Values(classes), func(a, b *class) int { return compareClasses(&a.shape, &b.shape) })
	}
	for i, w := range walkers {
		err = cmp.Or(err, w.spread(p[i], func(leaf *part, positions fingerprint.Value, copies int64) {
			hash := w.class(&leaf.Shape)
			k := classes[hash]
			if k == nil {
				if !suspect(hash) || after != nil && compareClasses(&leaf.Shape, &after.shape) <= 0 ||
					last != nil && compareClasses(&leaf.Shape, &last.shape) > 0 {
					return
				}
				k = &class{shape: leaf.Shape, hash: hash}
				classes[hash] = k
			}
			k.sums[i], k.copies[i] = k.sums[i].Plus(positions), intmath.Add(k.copies[i], copies)
			if len(classes) == 2*most {
				list := sorted()
				for _, k := range list[most:] {
					delete(classes, k.hash)
				}
				last = list[most-1]
			}
		}))
	}
	return sorted(), last, err
}

// compareClasses orders shapes by layer, and keeps those together that differ in
// their properties only.
func compareClasses(a, b *layout.Shape) int {
	if order := cmp.Or(a.Layer.Compare(b.Layer), cmp.Compare(a.Kind, b.Kind), a.Size.Compare(b.Size), cmp.Compare(a.Text, b.Text)); order != 0 {
		return order
	}
	return bytes.Compare(wire.AppendShape(nil, a), wire.AppendShape(nil, b))
}
