package archive

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/block"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
)

const (
	// leastShared is the size in bytes from which it pays to refer to equal content.
	leastShared = 48
	// revisionRatio is how many copies a part must have for each that a revision
	// stores, since a lone rectangle costs more than one that its net predicts.
	revisionRatio = 12
	// leastNameless is the number of copies from which a part is compared with
	// those of other names, and similarShare the share by which their counts may differ.
	leastNameless = 1000
	similarShare  = 16
	// maxCandidates is how many earlier parts are tried as the base of a revision.
	maxCandidates = 3
)

// A contentKey is the start of a digest. Should two contents have one, the first
// is merely not found again.
type contentKey [8]byte

func keyOf(part *newPart) contentKey { return contentKey(part.digest[:]) }

// A lookup finds the parts of one kind.
type lookup struct {
	// byContent has the first part with each content, and byName the latest of each name.
	byContent map[contentKey]*newPart
	byName    map[string]*newPart
}

func newLookup() lookup {
	return lookup{byContent: map[contentKey]*newPart{}, byName: map[string]*newPart{}}
}

type partKey struct {
	// content is the first part with the same content.
	content       *newPart
	name, records string
}

// A partIndex stores each part once, and finds the earlier parts that a new one can build on.
type partIndex struct {
	blocks *blockWriter
	// Its bytes and its elements are two parts of a cell, and never equal.
	ofBytes, ofElements lookup
	// byKey has the parts whose content an earlier one has.
	byKey map[partKey]*newPart
	// large has the parts that may serve a cell of another name, in order.
	large []*newPart

	old *blockReader
	// unread has the blocks of the base archive whose parts are not known yet.
	unread []int
}

func newPartIndex(blocks *blockWriter, base *Reader) *partIndex {
	x := &partIndex{blocks: blocks, byKey: map[partKey]*newPart{}, ofBytes: newLookup(), ofElements: newLookup()}
	if base != nil {
		x.old = base.blocks
		for i := range base.catalog.blocks {
			x.unread = append(x.unread, i)
		}
	}
	return x
}

func similar(a, b int64) bool { return intmath.Abs(a-b) <= max(a, b)/similarShare }

// readOld learns the parts of the base archive that one with so many copies may
// repeat or revise. Of the large blocks, only those of a similar size are decoded.
func (x *partIndex) readOld(copies int64) error {
	var err error
	x.unread = slices.DeleteFunc(x.unread, func(i int) bool {
		b := &x.old.blocks[i]
		if err != nil || b.Parts == 1 && b.copies > leastNameless && !similar(b.copies, copies) {
			return false
		}
		for k := 0; k < b.Parts && err == nil; k++ {
			err = x.readOldPart(b.firstPart + k)
		}
		return true
	})
	return err
}

func (x *partIndex) readOldPart(number int) error {
	old, data, err := x.old.part(number)
	if err != nil {
		return err
	}
	part := &newPart{name: old.name, records: old.records, holdsBytes: old.kind.HoldsBytes(), digest: sha256.Sum256(data), number: number}
	if !part.holdsBytes {
		elements, err := content.Unmarshal(data, wire.Unlimited)
		if err != nil {
			return err
		}
		part.copies = content.Copies(elements)
	}
	return x.learn(part, data)
}

// sameContent returns the first part that has the content of one, or nil.
func (x *partIndex) sameContent(part *newPart) *newPart {
	first := x.like(part).byContent[keyOf(part)]
	if first == nil || first.digest != part.digest {
		return nil
	}
	return first
}

func (x *partIndex) like(part *newPart) *lookup {
	if part.holdsBytes {
		return &x.ofBytes
	}
	return &x.ofElements
}

// equal returns the known part that has the content, name and records of one, or nil.
func (x *partIndex) equal(part *newPart) *newPart {
	first := x.sameContent(part)
	if first == nil || first.name == part.name && first.records == part.records {
		return first
	}
	return x.byKey[partKey{first, part.name, part.records}]
}

func (x *partIndex) learn(part *newPart, data []byte) (err error) {
	x.like(part).byName[part.name] = part
	if first := x.sameContent(part); first != nil {
		x.byKey[partKey{first, part.name, part.records}] = part
		part.data = first.data
		return nil
	}
	x.like(part).byContent[keyOf(part)] = part
	if part.copies >= leastNameless && !part.holdsBytes || part.holdsBytes && len(data) >= 64*leastNameless {
		x.large = append(x.large, part)
	}
	part.data, err = x.blocks.shelf.put(data)
	return err
}

// candidates returns the earlier parts that are most likely to be like a new
// one. Size measures a part.
func (x *partIndex) candidates(part *newPart, size func(*newPart) int64) []*newPart {
	const lookBack = 4096
	var found []*newPart
	for _, other := range slices.Backward(x.large[max(len(x.large)-lookBack, 0):]) {
		if other.holdsBytes == part.holdsBytes && similar(size(other), size(part)) {
			found = append(found, other)
		}
	}
	slices.SortStableFunc(found, func(a, b *newPart) int {
		return cmp.Compare(intmath.Abs(size(a)-size(part)), intmath.Abs(size(b)-size(part)))
	})
	found = found[:min(len(found), maxCandidates)]
	if namesake := x.like(part).byName[part.name]; namesake != nil && !slices.Contains(found, namesake) {
		found = append(found, namesake)
	}
	return found
}

// addElements returns the part with this content, which it stores if it is new.
// With anyName, a part that has the content under another name will do.
func (x *partIndex) addElements(name, records string, elements content.Elements, library content.Library, anyName bool) (*newPart, error) {
	data := content.Marshal(elements)
	part := &newPart{name: name, records: records, digest: sha256.Sum256(data), copies: content.Copies(elements)}
	if err := x.readOld(part.copies); err != nil {
		return nil, err
	}
	if known := x.equal(part); known != nil {
		return known, nil
	}
	stored := &block.Part{Kind: block.Elements, Name: name, Records: records, Data: data, Library: library}
	copies := part.copies
	base := x.sameContent(part)
	switch {
	case base != nil && anyName:
		return base, nil
	case base != nil && len(data) >= leastShared:
		stored.Kind = block.Revision
		stored.Data = nil
		copies = 0
	default:
		base = nil
		least := part.copies/revisionRatio + 1
		for _, candidate := range x.candidates(part, func(p *newPart) int64 { return p.copies }) {
			added, removed, err := x.difference(elements, candidate)
			if err != nil {
				return nil, err
			}
			if changed := content.Copies(added) + content.Copies(removed); changed < least && len(data) >= leastShared {
				base = candidate
				least = changed
				copies = changed
				stored.Kind = block.Revision
				stored.Data, stored.Removed = content.Marshal(added), content.Marshal(removed)
			}
		}
	}
	if err := x.learn(part, data); err != nil {
		return nil, err
	}
	return part, x.blocks.put(part, stored, base, copies)
}

// difference returns what to add to a part and remove from it, to get the elements.
func (x *partIndex) difference(elements content.Elements, base *newPart) (added, removed content.Elements, err error) {
	data, err := x.blocks.shelf.get(base.data)
	if err != nil {
		return nil, nil, err
	}
	old, err := content.Unmarshal(data, wire.Unlimited)
	if err != nil {
		return nil, nil, err
	}
	added, removed = content.Subtract(elements, old), content.Subtract(old, elements)
	if content.Copies(added)+content.Copies(removed) > content.Copies(elements)/revisionRatio {
		return added, removed, nil
	}
	// Blocks verify only the difference, so this verifies that it leads to the content.
	var sum content.Builder
	sum.AddAll(old)
	sum.AddAll(added)
	if !bytes.Equal(content.Marshal(content.Subtract(sum.Elements(), removed)), content.Marshal(elements)) {
		return nil, nil, errors.New("verification failed: a revision does not come back as it was")
	}
	return added, removed, nil
}
