package block

import (
	"context"
	"maps"
	"math"

	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/general"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/group"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/lift"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/routed"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// The models of elements. The numbers are stored: a better version of a model gets a new one.
const (
	generalModel1 = iota
	routedModel1
	groupModel1

	modelCount
)

// A plan is how an encoder codes some elements. A decoder's is empty.
type plan struct {
	model    int
	elements content.Elements
	order    general.Order
	design   *routed.Design
	// A hierarchy's top has a plan of its own.
	hierarchy group.Hierarchy
	top       *plan
}

// A search says which plans an encoder tries besides the first, by what that costs in bytes.
type search struct{ leastReordered, mostReordered, leastMined int }

var searches = [...]search{
	layout.Balanced: {leastReordered: 4 << 10, mostReordered: 16 << 10, leastMined: 1 << 10},
	layout.Smallest: {leastReordered: 1 << 8, mostReordered: math.MaxInt, leastMined: 1 << 8},
}

func newPlan(ctx context.Context, elements content.Elements, library content.Library, effort layout.Effort, mostMined int64) *plan {
	coder.Check(ctx.Err())
	if rows := rowPlan(elements, library); rows != nil {
		return rows
	}
	best, tries := topPlan(elements, library), searches[effort]
	if best.model != generalModel1 || effort == layout.Fast || content.Copies(elements) < int64(tries.leastReordered/4) {
		return best
	}
	first := best.cost(ctx)
	least := first
	try := func(p *plan) {
		if cost := p.cost(ctx); cost < least {
			best, least = p, cost
		}
	}
	if tries.leastReordered <= first && first <= tries.mostReordered {
		try(&plan{elements: elements, order: general.ByPlace})
		try(&plan{elements: elements, order: general.ByShape})
	}
	if first < tries.leastMined || content.Copies(elements) > mostMined {
		return best
	}
	h, err := group.Mine(ctx, elements)
	coder.Check(err)
	if h != nil && h.Holds(elements) {
		try(&plan{model: groupModel1, hierarchy: *h, top: &plan{elements: h.Top}})
	}
	return best
}

// rowPlan returns the plan for flattened logic, or nil.
func rowPlan(elements content.Elements, library content.Library) *plan {
	h := group.FindRows(elements)
	if h == nil {
		return nil
	}
	known := content.Library{}
	maps.Copy(known, library)
	for number, members := range h.Groups {
		known[group.Name(number)] = members
	}
	top := topPlan(h.Top, known)
	if top.model != routedModel1 || 2*content.Copies(top.design.Rest) > content.Copies(elements) {
		return nil
	}
	p := &plan{model: groupModel1, hierarchy: *h, top: top}
	p.hierarchy.Top = nil
	return p
}

func topPlan(elements content.Elements, library content.Library) *plan {
	if design := lift.Lift(elements, library); design != nil {
		return &plan{model: routedModel1, design: design}
	}
	return &plan{elements: elements}
}

// cost returns the bytes that a plan takes by itself.
func (p *plan) cost(ctx context.Context) int {
	s := &session{Coder: coder.NewEncoder(ctx, (*coder.State).Clone(nil), breadths[layout.Balanced])}
	defer s.Release()
	s.codePlan(p, nil, true)
	return len(s.Finish())
}

func unmarshal(data []byte) content.Elements {
	elements, err := content.Unmarshal(data, wire.Unlimited)
	coder.Check(err)
	return elements
}

// codeData codes elements in the form of content.Marshal: by a plan, or else by the general model.
func (s *session) codeData(data []byte, p *plan) []byte {
	if p == nil {
		p = &plan{elements: unmarshal(data)}
	}
	out := content.Builder{Spend: s.Spend}
	s.codePlan(p, &out, true)
	if s.Decoding {
		return content.Marshal(out.Elements())
	}
	return data
}

func (s *session) codePlan(p *plan, out *content.Builder, outermost bool) {
	switch s.codeChoice(p.model, modelCount, modelField, "model") {
	case routedModel1:
		routed.Code(s.Coder, p.design, out)
	case groupModel1:
		coder.Require(outermost, "groups are nested")
		s.codeGroups(p, out)
	default:
		general.CodeIn(p.order, s.Coder, p.elements, out)
	}
}

func (s *session) codeGroups(p *plan, out *content.Builder) {
	decoded := group.Hierarchy{TextsTurn: s.Flag(p.hierarchy.TextsTurn, modelField, 0, 0)}
	for number := range s.Size(len(p.hierarchy.Groups), modelField, 1) {
		members := content.Builder{Spend: s.Spend}
		general.Code(s.Coder, coder.At(p.hierarchy.Groups, number), &members)
		decoded.Groups = append(decoded.Groups, members.Elements())
	}
	if !s.Decoding {
		s.codePlan(p.top, nil, false)
		return
	}
	top := content.Builder{Spend: s.Spend}
	s.codePlan(&plan{}, &top, false)
	decoded.Top = top.Elements()
	decoded.Dissolve(out, s.Spend)
}
