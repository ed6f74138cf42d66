package block

import (
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/general"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/group"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/routed"
)

// The models of elements. The numbers are stored: a better version of a model gets a new one.
const (
	generalModel1 = iota
	routedModel1
	groupModel1

	modelCount
)

func unmarshal(data []byte) content.Elements {
	elements, err := content.Unmarshal(data, wire.Unlimited)
	coder.Check(err)
	return elements
}

// codeData codes elements in the form of content.Marshal: by a plan, or else by the general model.
func (s *session) codeData(data []byte, p *plan) []byte {
	if p == nil {
		p = &plan{rest: unmarshal(data)}
	}
	out := content.Builder{Spend: s.Spend}
	s.codePlan(p, &out)
	if s.Decoding {
		return content.Marshal(out.Elements())
	}
	return data
}

func (s *session) codePlan(p *plan, out *content.Builder) {
	model := p.topModel()
	if len(p.groups) > 0 {
		model = groupModel1
	}
	model = s.codeChoice(model, modelCount, modelField, "model")
	if model == groupModel1 {
		s.codeGroups(p, out)
	} else {
		s.codeTop(model, p, out)
	}
}

func (p *plan) topModel() int {
	if p.design != nil {
		return routedModel1
	}
	return generalModel1
}

// codeTop codes all of a plan but its groups.
func (s *session) codeTop(model int, p *plan, out *content.Builder) {
	coder.Require(model != groupModel1, "groups are nested")
	if model == generalModel1 {
		general.CodeIn(p.order, s.Coder, p.rest, out)
		return
	}
	rest := content.Builder{Spend: s.Spend}
	general.CodeIn(p.order, s.Coder, p.rest, &rest)
	design := routed.Design{Rest: rest.Elements()}
	if s.Decoding {
		out.AddAll(design.Rest)
	} else {
		design = *p.design
		design.Rest = p.rest
	}
	routed.Code(s.Coder, &design, out)
}

func (s *session) codeGroups(p *plan, out *content.Builder) {
	decoded := group.Hierarchy{TextsTurn: s.Flag(p.textsTurn, modelField, 0, 0)}
	for number := range s.Size(len(p.groups), modelField, 1) {
		members := content.Builder{Spend: s.Spend}
		general.Code(s.Coder, coder.At(p.groups, number), &members)
		decoded.Groups = append(decoded.Groups, members.Elements())
	}
	top := content.Builder{Spend: s.Spend}
	s.codeTop(s.codeChoice(p.topModel(), modelCount, modelField, "model"), p, &top)
	if s.Decoding {
		decoded.Top = top.Elements()
		decoded.Dissolve(out, s.Spend)
	}
}
