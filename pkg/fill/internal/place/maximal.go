package place

import (
	"image"
	"iter"

	"github.com/oasispipe/oasispipe/pkg/fill/internal/sites"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// blockSide is the side, in sites, of the blocks that are searched for arrays.
// It bounds the candidates held at once. Arrays grow past it afterwards.
const blockSide = 1024

func blocks(g *sites.Grid) iter.Seq[image.Rectangle] {
	return func(yield func(image.Rectangle) bool) {
		for j := 0; j < g.Rows; j += blockSide {
			for i := 0; i < g.Columns; i += blockSide {
				if !yield(image.Rect(i, j, min(i+blockSide, g.Columns), min(j+blockSide, g.Rows))) {
					return
				}
			}
		}
	}
}

// maximalArrays finds the arrays of a set with the step up, and with at least
// so many sites, that cannot be made larger within a block. Each row is a
// histogram of how far the set reaches down from it.
func maximalArrays(g *sites.Grid, block image.Rectangle, up geom.Point, least int64, found func(sites.Array)) {
	type bar struct{ start, height int }
	var stack []bar
	stride := int(up.Y / g.Pitch.Y)
	width := block.Dx()
	// carry is by how many columns a step up from row j leads aside.
	carry := func(j int) int { return int((g.Point(0, j).X + up.X - g.Point(0, j+stride).X) / g.Pitch.X) }
	// The heights have a margin on either side for that.
	below := make([]int, width+2)
	heights := make([]int, width+2)
	for first := block.Min.Y; first < min(block.Min.Y+stride, block.Max.Y); first++ {
		clear(below)
		for j, in := first, 0; j < block.Max.Y; j += stride {
			clear(heights)
			out := 0
			last := j+stride >= block.Max.Y
			if !last {
				out = carry(j)
			}
			emit := func(b bar, end int) {
				if int64((end-b.start)*b.height) < least {
					return
				}
				if from, to := b.start+out, end+out; last || from < block.Min.X || to > block.Max.X || g.Next(j+stride, from, to, false) < to {
					at := g.Point(b.start, j).Sub(up.Mul(int64(b.height - 1)))
					found(sites.Array{At: at, N: int64(end - b.start), M: int64(b.height), Up: up})
				}
			}
			for from, to := range g.Runs(j, block.Min.X, block.Max.X) {
				for i := from; i <= to; i++ {
					next := bar{start: i}
					if k := i - block.Min.X + 1; i < to {
						next.height = below[k-in] + 1
						heights[k] = next.height
					}
					for ; len(stack) > 0 && stack[len(stack)-1].height > next.height; stack = stack[:len(stack)-1] {
						emit(stack[len(stack)-1], i)
						next.start = stack[len(stack)-1].start
					}
					if next.height > 0 && (len(stack) == 0 || stack[len(stack)-1].height < next.height) {
						stack = append(stack, next)
					}
				}
			}
			below, heights, in = heights, below, out
		}
	}
}
