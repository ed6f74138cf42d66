package intmath

// Hash mixes two coordinates into 64 bits, of which the high ones are the best.
// It is the same in every run, so results may depend on it.
func Hash(x, y int64) uint64 {
	mixed := uint64(x)*0x9E3779B97F4A7C15 + uint64(y)*0xC2B2AE3D27D4EB4F
	return (mixed ^ mixed>>29) * 0xBF58476D1CE4E5B9
}
