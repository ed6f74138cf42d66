package block

import (
	"bytes"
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
	design   *routed.Design
	// A hierarchy's top has a plan of its own.
	hierarchy group.Hierarchy
	top       *plan
	// dissolved is what a decoder spends on dissolving the groups.
	dissolved int64
}

// leastMined is the cost in bytes from which it is worth looking for patterns, by effort.
var leastMined = [...]int{layout.Fast: math.MaxInt, layout.Balanced: 8 << 10, layout.Smallest: 1 << 10}

func newPlan(ctx context.Context, elements content.Elements, library content.Library, effort layout.Effort) *plan {
	coder.Check(ctx.Err())
	if rows := rowPlan(elements, library); rows != nil {
		return rows
	}
	plain := topPlan(elements, library)
	if plain.model != generalModel1 || content.Copies(elements) < int64(leastMined[effort]) {
		return plain
	}
	cost := plain.cost(ctx)
	if cost < leastMined[effort] {
		return plain
	}
	h, err := group.Mine(ctx, elements)
	coder.Check(err)
	if h == nil {
		return plain
	}
	if mined := groupPlan(h, &plan{elements: h.Top}, elements); mined != nil && mined.cost(ctx) < cost {
		return mined
	}
	return plain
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
	p := &plan{model: groupModel1, hierarchy: *h, top: top, dissolved: h.Cost()}
	p.hierarchy.Top = nil
	return p
}

func topPlan(elements content.Elements, library content.Library) *plan {
	if design := lift.Lift(elements, library); design != nil {
		return &plan{model: routedModel1, design: design}
	}
	return &plan{elements: elements}
}

// groupPlan returns the plan for a hierarchy, or nil if that does not dissolve into the elements.
func groupPlan(h *group.Hierarchy, top *plan, elements content.Elements) *plan {
	var flat content.Builder
	h.Dissolve(&flat, func(int64) {})
	if !bytes.Equal(content.Marshal(flat.Elements()), content.Marshal(elements)) {
		return nil
	}
	return &plan{model: groupModel1, hierarchy: *h, top: top, dissolved: h.Cost()}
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
	var out content.Builder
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
		general.Code(s.Coder, p.elements, out)
	}
}

func (s *session) codeGroups(p *plan, out *content.Builder) {
	decoded := group.Hierarchy{TextsTurn: s.Flag(p.hierarchy.TextsTurn, modelField, 0, 0)}
	for number := range s.Size(len(p.hierarchy.Groups), modelField, 1) {
		var members content.Builder
		general.Code(s.Coder, coder.At(p.hierarchy.Groups, number), &members)
		decoded.Groups = append(decoded.Groups, members.Elements())
	}
	if !s.Decoding {
		s.codePlan(p.top, nil, false)
		s.Spend(p.dissolved)
		return
	}
	var top content.Builder
	s.codePlan(&plan{}, &top, false)
	decoded.Top = top.Elements()
	decoded.Dissolve(out, s.Spend)
}
