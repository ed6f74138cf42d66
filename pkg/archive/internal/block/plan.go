package block

import (
	"context"
	"errors"
	"maps"
	"math"

	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/general"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/group"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/lift"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/routed"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A plan is how an encoder codes some elements. A decoder's is empty.
type plan struct {
	// groups, if there are any, are coded first, and the rest places them.
	groups    []content.Elements
	textsTurn bool
	// design is the routed logic, or nil. Its Rest has moved to the plan.
	design *routed.Design
	// rest is left to the general model, in this order.
	rest  content.Elements
	order general.Order
}

func (p *plan) isPlain() bool { return p.groups == nil && p.design == nil && p.order == general.Mixed }

// A search says which plans an encoder tries, by the bytes that a content takes.
type search struct{ leastMined, leastReordered, mostReordered int }

var searches = [...]search{
	layout.Balanced: {leastMined: 1 << 10, leastReordered: 4 << 10, mostReordered: 16 << 10},
	layout.Smallest: {leastMined: 1 << 8, leastReordered: 1 << 8, mostReordered: math.MaxInt},
}

// A planner chooses the plans.
type planner struct {
	ctx    context.Context
	effort layout.Effort
	// mostMined is the most copies that are searched for pattern cells, which takes much memory.
	mostMined int64
}

func (n planner) plan(elements content.Elements, library content.Library) *plan {
	coder.Check(n.ctx.Err())
	if rows := n.rowPlan(elements, library); rows != nil {
		return rows
	}
	p := n.plainPlan(elements, library)
	if n.effort == layout.Fast || !p.isMostlyRest(elements) {
		return p
	}
	// The routed model costs the same whatever becomes of the rest.
	best := n.arrange(p.rest)
	best.design = p.design
	return best
}

// rowPlan returns the plan for flattened logic, or nil.
func (n planner) rowPlan(elements content.Elements, library content.Library) *plan {
	h := group.FindRows(elements)
	if h == nil {
		return nil
	}
	known := content.Library{}
	maps.Copy(known, library)
	for number, members := range h.Groups {
		known[group.Name(number)] = members
	}
	p := n.plainPlan(h.Top, known)
	if p.design == nil || p.isMostlyRest(elements) {
		return nil
	}
	p.groups = h.Groups
	p.textsTurn = h.TextsTurn
	return p
}

func (n planner) plainPlan(elements content.Elements, library content.Library) *plan {
	coder.Check(n.ctx.Err())
	design := lift.Lift(n.ctx, elements, library)
	coder.Check(n.ctx.Err())
	if design == nil {
		return &plan{rest: elements}
	}
	p := &plan{design: design, rest: design.Rest}
	design.Rest = nil
	return p
}

func (p *plan) isMostlyRest(all content.Elements) bool {
	return 2*content.Copies(p.rest) > content.Copies(all)
}

// arrange returns the groups and the order with which the general model takes the fewest bytes.
func (n planner) arrange(elements content.Elements) *plan {
	tries := searches[n.effort]
	best := &plan{rest: elements}
	if content.Copies(elements) < int64(tries.leastMined/2) || n.cost(best, tries.leastMined) < tries.leastMined {
		return best
	}
	// A trial ends once it is no better than those before, so the likeliest come first.
	plans := append(n.groupPlans(elements), best)
	least := math.MaxInt
	if len(plans) == 1 {
		least = tries.mostReordered
	}
	try := func(p *plan) {
		if cost := n.cost(p, least); cost < least {
			best = p
			least = cost
		}
	}
	for _, p := range plans {
		try(p)
	}
	if tries.leastReordered <= least && least < tries.mostReordered {
		chosen := *best
		for order := range general.OrderCount {
			reordered := chosen
			reordered.order = order
			if order != chosen.order {
				try(&reordered)
			}
		}
	}
	return best
}

func (n planner) groupPlans(elements content.Elements) (plans []*plan) {
	for _, search := range []group.Search{group.PatternCells, group.SharedLists} {
		if search == group.PatternCells && content.Copies(elements) > n.mostMined {
			continue
		}
		h, err := group.Mine(n.ctx, elements, search)
		coder.Check(err)
		if h != nil && h.Holds(elements) {
			plans = append(plans, &plan{groups: h.Groups, rest: h.Top, order: general.ByShape})
		}
	}
	return plans
}

// cost returns the bytes that a plan takes by itself, or most if they are more.
func (n planner) cost(p *plan, most int) int {
	s := &session{Coder: coder.NewEncoder(n.ctx, coder.NewState(), breadths[layout.Balanced])}
	defer s.Release()
	s.MostBytes = most
	err := coder.Try(func() { s.codePlan(p, nil) })
	if errors.Is(err, coder.ErrTooLong) {
		return most
	}
	coder.Check(err)
	return len(s.Finish())
}
