package decompose

import (
	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// Chains gathers monotone shapes into groups whose union is monotone too: every
// vertical line meets it in one stretch.
type Chains struct {
	sets        container.Forest
	left, right []int64 // of each root's group
}

// NewChains returns room for n shapes. Start each before it is joined.
func NewChains(n int) *Chains {
	return &Chains{make(container.Forest, n), make([]int64, n), make([]int64, n)}
}

// Start makes shape i a group of its own.
func (c *Chains) Start(i int, bounds geom.Box) {
	c.sets[i] = int32(i)
	c.left[i], c.right[i] = bounds.Min.X, bounds.Max.X
}

func (c *Chains) find(i int) int { return int(c.sets.Find(int32(i))) }

// Join is told that two shapes share a stretch of outline from one x to
// another. It joins their groups if no vertical line beside that meets both.
func (c *Chains) Join(i, j int, from, to int64) {
	i, j = c.find(i), c.find(j)
	i, j = min(i, j), max(i, j)
	if max(c.left[i], c.left[j]) == from && min(c.right[i], c.right[j]) == to {
		c.sets[j] = int32(i)
		c.left[i] = min(c.left[i], c.left[j])
		c.right[i] = max(c.right[i], c.right[j])
	}
}

// List returns the groups in the order of their first shapes.
func (c *Chains) List() (groups [][]int) {
	place := make([]int, len(c.sets))
	for i := range c.sets {
		root := c.find(i)
		if root == i {
			place[i] = len(groups)
			groups = append(groups, nil)
		}
		groups[place[root]] = append(groups[place[root]], i)
	}
	return groups
}
