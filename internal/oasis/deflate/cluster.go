package deflate

const clusterRounds = 4

// Cluster sorts pieces into n groups whose bytes have like statistics, so that
// each group deflates well under one code. It is k-means under the cost of
// coding, and starts from stretches of equal size in the order given.
func Cluster(pieces []string, n int) []int32 {
	groups, total := make([]int32, len(pieces)), 1
	for _, piece := range pieces {
		total += len(piece)
	}
	before := 0
	for i, piece := range pieces {
		groups[i], before = int32(int64(before)*int64(n)/int64(total)), before+len(piece)
	}
	// prices has a row of n for each byte value.
	prices, sizes, sums := make([]uint32, 256*n), make([]uint32, n), make([]uint64, n)
	for range clusterRounds {
		clear(prices)
		clear(sizes)
		for i, piece := range pieces {
			sizes[groups[i]] += uint32(len(piece))
			for k := range len(piece) {
				prices[int(piece[k])*n+int(groups[i])]++
			}
		}
		for i, count := range prices {
			prices[i] = log2(2*sizes[i%n]+256) - log2(2*count+1)
		}
		for i, piece := range pieces {
			clear(sums)
			for k := range len(piece) {
				for g, price := range prices[int(piece[k])*n:][:n] {
					sums[g] += uint64(price)
				}
			}
			for g, sum := range sums {
				if sum < sums[groups[i]] {
					groups[i] = int32(g)
				}
			}
		}
	}
	return groups
}
