package deflate

// MaxClusters is the most groups that Cluster makes.
const MaxClusters = lanes * laneWords

const (
	clusterRounds = 4
	// The prices of a byte in all groups lie side by side in 16-bit lanes, in
	// 16ths of a bit, so that a few additions price it for all.
	lanes     = 4
	laneWords = 6
	// laneBytes is how many prices of up to 32 bits a lane can sum.
	laneBytes = 127
)

type lanePrices [256][laneWords]uint64

// Cluster sorts pieces into n groups whose bytes have like statistics, so that
// each group deflates well under one code. It is k-means under the cost of
// coding, and starts from stretches of equal size in the order given.
func Cluster(pieces []string, n int) []int32 {
	groups := make([]int32, len(pieces))
	total := 1
	for _, piece := range pieces {
		total += len(piece)
	}
	counts := make([][256]uint32, n)
	before := 0
	for i, piece := range pieces {
		groups[i] = int32(int64(before) * int64(n) / int64(total))
		before += len(piece)
		addBytes(&counts[groups[i]], piece, 1)
	}
	var prices lanePrices
	for range clusterRounds {
		prices.fit(counts)
		for i, piece := range pieces {
			if best := prices.cheapest(piece, groups[i], n); best != groups[i] {
				addBytes(&counts[groups[i]], piece, -1)
				addBytes(&counts[best], piece, 1)
				groups[i] = best
			}
		}
	}
	return groups
}

func addBytes(counts *[256]uint32, piece string, times int32) {
	for k := range len(piece) {
		counts[piece[k]] += uint32(times)
	}
}

func (p *lanePrices) fit(counts [][256]uint32) {
	*p = lanePrices{}
	for g := range counts {
		var size uint32
		for _, count := range &counts[g] {
			size += count
		}
		for b, count := range &counts[g] {
			price := (log2(2*size+256) - log2(2*count+1)) * 16 / unit
			p[b][g/lanes] |= uint64(price) << (16 * (g % lanes))
		}
	}
}

// cheapest returns the one of n groups in which a piece costs least. A tie goes to the present one.
func (p *lanePrices) cheapest(piece string, present int32, n int) int32 {
	var sums [MaxClusters]uint64
	for len(piece) > 0 {
		part := piece[:min(len(piece), laneBytes)]
		piece = piece[len(part):]
		var a, b, c, d, e, f uint64
		for k := range len(part) {
			row := &p[part[k]]
			a += row[0]
			b += row[1]
			c += row[2]
			d += row[3]
			e += row[4]
			f += row[5]
		}
		words := [laneWords]uint64{a, b, c, d, e, f}
		for g := range uint(n) {
			sums[g] += words[g/lanes] >> (16 * (g % lanes)) & 0xFFFF
		}
	}
	best := present
	for g, sum := range sums[:n] {
		if sum < sums[best] {
			best = int32(g)
		}
	}
	return best
}
