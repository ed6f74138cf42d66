package block

import (
	"context"

	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/general"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// The models of elements. A better version of one gets a new number.
const (
	generalModel1 = iota

	modelCount
)

type plan struct {
	model int
	rest  content.Elements
}

func newPlan(ctx context.Context, elements content.Elements, library content.Library, effort layout.Effort) *plan {
	return &plan{rest: elements}
}

func unmarshal(data []byte) content.Elements {
	elements, err := content.Unmarshal(data, wire.Unlimited)
	coder.Check(err)
	return elements
}

func (s *session) codeData(data []byte, p *plan) []byte {
	if p == nil {
		p = &plan{rest: unmarshal(data)}
	}
	var out content.Builder
	s.codeChoice(generalModel1, modelCount, modelField, "model")
	general.Code(s.Coder, p.rest, &out)
	if s.Decoding {
		return content.Marshal(out.Elements())
	}
	return data
}
