package block

import (
	"context"
	"maps"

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

func newPlan(ctx context.Context, elements content.Elements, library content.Library, effort layout.Effort) *plan {
	coder.Check(ctx.Err())
	if h := group.FindRows(elements); h != nil {
		known := content.Library{}
		maps.Copy(known, library)
		for number, members := range h.Groups {
			known[group.Name(number)] = members
		}
		return groupPlan(h, topPlan(h.Top, known))
	}
	return topPlan(elements, library)
}

func topPlan(elements content.Elements, library content.Library) *plan {
	if design := lift.Lift(elements, library); design != nil {
		return &plan{model: routedModel1, design: design}
	}
	return &plan{elements: elements}
}

func groupPlan(h *group.Hierarchy, top *plan) *plan {
	p := &plan{model: groupModel1, hierarchy: *h, top: top}
	h.Dissolve(new(content.Builder), func(n int64) { p.dissolved += n })
	return p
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
