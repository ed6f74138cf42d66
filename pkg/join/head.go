package join

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/internal/dbunit"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// agree checks that a part can be joined with the first.
func agree(first, p *part) error {
	a, b := first.Header.Shard, p.Header.Shard
	switch {
	case !dbunit.Same(first.Header.Unit, p.Header.Unit):
		return fmt.Errorf("%s has %v units in a micron and %s has %v; layouts of different units cannot be joined, but oasisedit --unit changes one",
			first.Name, first.Header.Unit, p.Name, p.Header.Unit)
	case a.Count <= 1 && b.Count <= 1:
		return nil
	case a.Count != b.Count:
		return fmt.Errorf("%s is %s, but %s is %s", first.Name, describe(a), p.Name, describe(b))
	case a.ID != b.ID:
		return fmt.Errorf("%s and %s are shards of different layouts, or were read with different flags", first.Name, p.Name)
	}
	return nil
}

func describe(s layout.Shard) string {
	if s.Count <= 1 {
		return "a whole layout"
	}
	return fmt.Sprintf("shard %d/%d", s.Index, s.Count)
}

// inShardOrder checks that each shard is there once.
func inShardOrder(parts []*part) ([]*part, error) {
	parts = slices.SortedStableFunc(slices.Values(parts), func(a, b *part) int {
		return cmp.Compare(a.Header.Shard.Index, b.Header.Shard.Index)
	})
	for i, p := range parts[1:] {
		if p.Header.Shard == parts[i].Header.Shard {
			return nil, fmt.Errorf("%s is given twice: as %s and as %s", describe(p.Header.Shard), parts[i].Name, p.Name)
		}
	}
	missing := layout.Shard{Index: 1, Count: parts[0].Header.Shard.Count}
	for _, p := range parts {
		if p.Header.Shard.Index == missing.Index {
			missing.Index++
		}
	}
	if uint64(len(parts)) < missing.Count {
		return nil, fmt.Errorf("%s is missing; only %d of the %d are given", describe(missing), len(parts), missing.Count)
	}
	return parts, nil
}

// fresh returns the items that no earlier call has seen. Equal items within one
// call all stay, as they do in their own layout.
func fresh[Item any](seen map[string]bool, items []Item, record func(Item) layout.Record) []Item {
	key := func(item Item) string { return string(wire.AppendRecord(nil, record(item))) }
	kept := slices.DeleteFunc(slices.Clone(items), func(item Item) bool { return seen[key(item)] })
	for _, item := range kept {
		seen[key(item)] = true
	}
	return kept
}

func freshProperties(seen map[string]bool, props []layout.Property) []layout.Property {
	return fresh(seen, props, func(prop layout.Property) layout.Record {
		return &layout.Cell{Props: []layout.Property{prop}}
	})
}

// fileProperties returns the part's own, with the declared top cells under their
// final names.
func (p *part) fileProperties() []layout.Property {
	var props []layout.Property
	for _, prop := range p.Header.Props {
		if prop.Name == layout.TopCellProperty && len(prop.Values) == 1 && p.Header.Shard.Count <= 1 {
			top := p.useOf(prop.Values[0].Text)
			if top == nil {
				continue
			}
			prop.Values = []layout.Value{{Kind: layout.NString, Text: top.final()}}
		}
		props = append(props, prop)
	}
	return props
}

// writeHead writes one header, and the names of all parts.
func writeHead(dst layout.Sink, parts []*part) error {
	header := *parts[0].Header
	header.Shard = layout.Shard{}
	header.Props = nil
	head := []layout.Record{&header}
	seen := map[string]bool{}
	vendors := map[uint64]*part{}
	for _, p := range parts {
		if p.Header.Origin != header.Origin {
			header.Origin = 0
		}
		header.KeepHierarchy = header.KeepHierarchy || p.Header.KeepHierarchy
		header.AddCells = header.AddCells || p.Header.AddCells
		header.Repetitions = cmp.Or(header.Repetitions&p.Header.Repetitions, header.Repetitions, p.Header.Repetitions)
		header.Props = append(header.Props, freshProperties(seen, p.properties)...)
		for _, record := range fresh(seen, p.Names, func(r layout.Record) layout.Record { return r }) {
			if name, ok := record.(*layout.Name); ok && name.Table == layout.VendorNames {
				if other := vendors[name.Number]; other != nil && other != p {
					return fmt.Errorf("%s and %s differ in XNAME %d, to which vendor data may refer", other.Name, p.Name, name.Number)
				}
				vendors[name.Number] = p
			}
			head = append(head, record)
		}
	}
	for _, record := range head {
		if err := dst.Write(record); err != nil {
			return err
		}
	}
	return nil
}
