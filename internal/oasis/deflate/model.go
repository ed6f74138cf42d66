package deflate

import "encoding/binary"

// A Model prices bytes as the continuation of those before them, for choosing
// among the encodings of one record. The zero value is ready for Reset.
type Model struct {
	prices bytePrices
	data   []byte
	head   [1 << modelBits]int32 // positions plus one
	chain  []int32
}

const (
	modelBits  = 13
	modelDepth = 8
)

// Reset forgets all data, and takes the prices of literals from a sample like it.
func (m *Model) Reset(sample []byte) {
	m.prices.fit(sample)
	m.data, m.chain = m.data[:0], m.chain[:0]
	clear(m.head[:])
}

func modelHash(b []byte) uint32 {
	return (uint32(binary.LittleEndian.Uint16(b)) | uint32(b[2])<<16) * 0x9E3779B1 >> (32 - modelBits)
}

// index enters all positions below end that have a whole hash.
func (m *Model) index(end int) {
	for i := len(m.chain); i < min(end, len(m.data)-minMatch+1); i++ {
		head := &m.head[modelHash(m.data[i:])]
		m.chain = append(m.chain, *head)
		*head = int32(i + 1)
	}
}

// Append adds to the data.
func (m *Model) Append(b []byte) {
	m.data = append(m.data, b...)
	m.index(len(m.data))
}

// Price returns about what b would add to the deflated data, in 256ths of a bit.
func (m *Model) Price(b []byte) int {
	start := len(m.data)
	indexed := len(m.chain)
	sum := 0
	m.data = append(m.data, b...)
	for i := start; i < len(m.data); {
		m.index(i)
		price, n := m.token(i)
		sum, i = sum+price, i+n
	}
	for i := len(m.chain) - 1; i >= indexed; i-- {
		m.head[modelHash(m.data[i:])] = m.chain[i]
	}
	m.data, m.chain = m.data[:start], m.chain[:indexed]
	return sum
}

// token returns the price and length of the greedy token at i.
func (m *Model) token(i int) (price, length int) {
	rest := m.data[i:min(i+maxMatch, len(m.data))]
	price = int(m.prices[rest[0]])
	if len(rest) < minMatch {
		return price, 1
	}
	dist := 0
	for at, left := int(m.head[modelHash(rest)])-1, modelDepth; at >= 0 && i-at <= windowSize && left > 0; at, left = int(m.chain[at])-1, left-1 {
		if n := commonPrefix(m.data[at:], rest); n > length {
			length = n
			dist = i - at
		}
	}
	if length < minMatch || !m.prices.pays(rest[:length], dist-1, 0) {
		return price, 1
	}
	const symbolBits = 9
	return (symbolBits + int(extraBits[lengthSymbol[length]]+extraBits[litSymbols+distSymbol(dist-1)])) * unit, length
}
