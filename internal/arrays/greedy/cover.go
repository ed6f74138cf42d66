package greedy

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/arrays/greedy/internal/matching"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A crossing is points as a graph: each is the edge between its row and column.
type crossing struct {
	rows, columns int
	edges         []matching.Edge
}

// cross numbers the rows and columns of points in scan order.
func cross(points []geom.Point) crossing {
	c := crossing{edges: make([]matching.Edge, len(points))}
	columns := map[int64]int32{}
	for i, p := range points {
		if i == 0 || p.Y != points[i-1].Y {
			c.rows++
		}
		column, known := columns[p.X]
		if !known {
			column = int32(len(columns))
			columns[p.X] = column
		}
		c.edges[i] = matching.Edge{Left: int32(c.rows - 1), Right: column}
	}
	c.columns = len(columns)
	return c
}

func coverSize(points []geom.Point) int {
	c := cross(points)
	return matching.New(c.rows, c.columns, c.edges).Size()
}

// cover shares out points in scan order among rows, columns or both.
func cover(points []geom.Point, rows, columns, greedily bool) [][]geom.Point {
	c := cross(points)
	// Rows and then columns are lines. A point goes to its line of the higher rank.
	rank := make([]int, c.rows+c.columns)
	switch {
	case rows && columns && greedily:
		c.rankGreedily(rank)
	case rows && columns:
		chosen, _ := matching.New(c.rows, c.columns, c.edges).Cover()
		for row, in := range chosen {
			if in {
				rank[row] = 1
			}
		}
	case rows:
		for row := range c.rows {
			rank[row] = 1
		}
	}
	lines := make([][]geom.Point, len(rank))
	for i, e := range c.edges {
		line := c.rows + int(e.Right)
		if rank[e.Left] > rank[line] {
			line = int(e.Left)
		}
		lines[line] = append(lines[line], points[i])
	}
	return slices.DeleteFunc(lines, func(line []geom.Point) bool { return line == nil })
}

// rankGreedily ranks lines as they are chosen: always one with the most points left.
func (c crossing) rankGreedily(rank []int) {
	crossed := make([][]int32, len(rank))
	for _, e := range c.edges {
		column := int32(c.rows) + e.Right
		crossed[e.Left] = append(crossed[e.Left], column)
		crossed[column] = append(crossed[column], e.Left)
	}
	// A line waits in the bucket of the count that it once had.
	left := make([]int, len(rank))
	buckets := make([][]int, max(c.rows, c.columns)+1)
	for line, others := range crossed {
		left[line] = len(others)
		buckets[left[line]] = append(buckets[left[line]], line)
	}
	next := len(rank)
	for count := len(buckets) - 1; count > 0; count-- {
		for _, line := range buckets[count] {
			if left[line] < count {
				buckets[left[line]] = append(buckets[left[line]], line)
				continue
			}
			rank[line] = next
			next--
			for _, other := range crossed[line] {
				left[other]--
			}
		}
	}
}
