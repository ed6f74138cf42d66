package intmath

// Bytes is a writer that only counts, for asking how large an output would be.
type Bytes int64

func (n *Bytes) Write(p []byte) (int, error) {
	*n += Bytes(len(p))
	return len(p), nil
}
