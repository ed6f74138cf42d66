package lift

import (
	"cmp"
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/routed"
)

// byCount returns the keys, the commonest first.
func byCount(counts map[int]int) []int {
	return slices.SortedFunc(maps.Keys(counts), func(a, b int) int { return cmp.Or(counts[b]-counts[a], a-b) })
}

// periods returns the commonest distances between popular coordinates that are close in rank.
func periods(counts map[int]int) []int {
	const reach, most = 6, 12
	popular := byCount(counts)
	popular = popular[:min(len(popular), len(popular)*2/3+8)]
	slices.Sort(popular)
	distances := map[int]int{}
	for i, v := range popular {
		for _, before := range popular[max(i-reach, 0):i] {
			distances[v-before] += min(counts[v], counts[before])
		}
	}
	candidates := byCount(distances)
	return candidates[:min(len(candidates), most)]
}

// findTracks returns at most so many tracks in a period that hold most of the
// coordinates, and how many they hold. A track costs a question to every wire that passes it.
func findTracks(coordinates []int, width, most int) (best routed.Tracks, held int) {
	const leastShare = 40
	counts := map[int]int{}
	for _, v := range coordinates {
		counts[v]++
	}
	bestScore := 0
	for _, period := range periods(counts) {
		remainders := map[int]int{}
		for v, count := range counts {
			remainders[int(intmath.Mod(int64(v), int64(period)))] += count
		}
		tracks := routed.Tracks{Period: period}
		hits := 0
		for _, remainder := range byCount(remainders) {
			if count := remainders[remainder]; len(tracks.Remainders) < most && count > 2 && leastShare*count > len(coordinates) {
				tracks.Remainders = append(tracks.Remainders, remainder)
				hits += count
			}
		}
		cost := int64(len(coordinates)) * int64(len(tracks.Remainders)) * int64(width) / int64(period) / 16
		if score := hits - int(cost) - len(tracks.Remainders); score > bestScore && period >= width {
			best = tracks
			held = hits
			bestScore = score
		}
	}
	return best, held
}

// findGrid finds the grid and the tracks, and reports whether the design is worth its model.
func (l *lifter) findGrid() bool {
	if len(l.Nodes) < 2 {
		return false
	}
	bounds := box{Min: l.Nodes[1].At, Max: l.Nodes[1].At}
	stops := make([][2][]int, len(l.Levels))
	var vias [2][]int
	wires, terminals := 0, 0
	for _, node := range l.Nodes[1:] {
		bounds = bounds.Union(box{Min: node.At, Max: node.At})
		isTerminal := node.Level == 1 && node.Arms[routed.Down] != 0
		terminals += coder.Int(isTerminal)
		wires += coder.Int(node.Arms[routed.East] != 0) + coder.Int(node.Arms[routed.North] != 0)
		for axis := range 2 {
			if node.Arms[2*axis]|node.Arms[2*axis+1] != 0 && !isTerminal {
				stops[node.Level][axis] = append(stops[node.Level][axis], node.At[axis])
			}
			if node.Level == 1 && node.Arms[routed.Up] != 0 {
				vias[axis] = append(vias[axis], node.At[axis])
			}
		}
	}
	width := max(l.Levels[1].Width, l.Levels[0].CutSize[0], 1)
	l.placeGrid(bounds, vias, width)
	all, onTracks := 0, 0
	for level := range l.Levels {
		for axis, coordinates := range stops[level] {
			tracks, held := findTracks(coordinates, max(width, l.Pitch[axis]/4), 8)
			l.Levels[level].Tracks[axis] = tracks
			all += len(coordinates)
			onTracks += held
		}
	}
	if len(l.Instances) >= leastInstances && terminals >= leastInstances {
		return 3*onTracks >= all || wires < leastWires
	}
	return wires >= leastWires && 5*onTracks >= 4*all && 8*len(vias[0]) >= wires
}

// placeGrid centres the squares on the crossings of the lowest two layers of routing.
func (l *lifter) placeGrid(bounds box, vias [2][]int, width int) {
	var centre point
	for axis := range 2 {
		tracks, _ := findTracks(vias[axis], width, 1)
		l.Pitch[axis] = cmp.Or(tracks.Period, 3*width)
		centre[axis] = coder.At(tracks.Remainders, 0)
	}
	// A few nets on a large die get a coarser grid.
	most := 64*int64(len(l.Nodes)) + 1<<18
	for {
		for axis, pitch := range l.Pitch {
			edge := centre[axis] - pitch/2
			l.Origin[axis] = bounds.Min[axis] - int(intmath.Mod(int64(bounds.Min[axis]-edge), int64(pitch)))
			l.Squares[axis] = (bounds.Max[axis]-l.Origin[axis])/pitch + 1
		}
		if int64(l.Squares[0]+64)*int64(l.Squares[1]+64) <= most {
			return
		}
		longer := coder.Int(l.Squares[1] > l.Squares[0])
		l.Pitch[longer] *= 2
	}
}
