package routed

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/rank"
)

// The relations between subjects.
const (
	connected = iota
	connectedAlike
	twoSteps
	nearby
	sameMaster

	relationCount
)

// trust is the share of the probability that each relation starts with, and floor that of no relation.
var trust = [relationCount]int64{100, 70, 50, 35, 5}

const floor = 10

// closeness has for each distance the sum of about d^-1.375 over the distances d up to it.
var closeness = sync.OnceValue(func() []int64 {
	sums := make([]int64, 1<<16)
	for d := 1; d < len(sums); d++ {
		// The roots of 2d+1, in 65536ths.
		quarter := root(root(int64(2*d+1)<<32) << 16)
		eighth := root(quarter << 16)
		sums[d] = sums[d-1] + 1<<57/(int64(2*d+1)*quarter*eighth)
	}
	return sums
})

// root returns the square root, rounded down.
func root(v int64) int64 {
	r := int64(0)
	for bit := int64(1) << 30; bit > 0; bit >>= 1 {
		if (r+bit)*(r+bit) <= v {
			r += bit
		}
	}
	return r
}

// A field is one number of one template, for all subjects that have it.
type field struct {
	*namer
	index   int
	context int64
	low     int
	// free has the numbers, less low, that may still come. It is empty for a sparse field.
	free rank.Set
	size int
	// misses grows while no rule gives the numbers. Only an encoder goes by it.
	misses int
	// hints are the ranks of related numbers, by relation.
	hints [relationCount][]hint
}

type hint struct {
	rank   int
	weight int64
}

// maxNumber bounds the numbers in names.
const maxNumber = 10_000_000

func (n *namer) codeField(users []int, index int, context int64) {
	n.Spend(int64(len(users) / 4))
	var values []int
	for _, i := range users {
		s := &n.subjects[i]
		if n.Decoding {
			s.numbers = append(s.numbers, 0)
		}
		values = append(values, s.numbers[index])
	}
	slices.Sort(values)
	f := &field{namer: n, index: index, context: context}
	f.low = n.Below(values[0], maxNumber, rangeField, 0, context)
	f.size = 1
	if len(users) > 1 {
		f.size += n.Below(values[len(values)-1]-f.low, maxNumber, rangeField, 1, coder.Hash(context, 1))
	}
	unique := f.size > 1 && n.Flag(len(slices.Compact(values)) == len(users), rangeField, 0, context)
	ranked := f.size <= 256*len(users)+4096
	if ranked {
		n.Spend(int64(f.size / 16))
		f.free = rank.Full(f.size)
	}
	lastOfKind := map[int]int{}
	last := f.low - 1
	rule := 0
	for k, i := range users {
		s := &n.subjects[i]
		v := f.low
		if f.size > 1 {
			rules := n.rules(i, last)
			rule = f.codeRule(s.numbers[index], &rules, rule, users[max(k-1, 0)], i)
			switch {
			case rule > 0:
				v = rules[rule-1]
			case ranked:
				f.gather(i, users[max(k-2, 0):k], lastOfKind)
				v = f.codeRank(s.numbers[index], s.kind)
			default:
				v = last + within(n.Signed(int64(s.numbers[index]-last), rangeField, 2, context))
			}
		}
		coder.Require(v >= f.low && v < f.low+f.size, "a number in a name is out of range")
		if unique && ranked {
			coder.Require(f.free.Below(v-f.low+1) > f.free.Below(v-f.low), "a number in a name comes twice")
			f.free.Remove(v - f.low)
		}
		s.numbers[index] = v
		s.known = index + 1
		last, lastOfKind[s.kind] = v, i
	}
}

// codeRule codes which rule gives a number, from 1, or 0 for none.
func (f *field) codeRule(v int, rules *[6]int, last, previous, i int) int {
	rule := last
	if last == 0 || rules[last-1] != v {
		rule = slices.Index(rules[:], v) + 1
	}
	// Among many numbers that follow no rule, a hit is chance, and costs more than its rank.
	if f.misses > 8 && last == 0 && rule > 0 && rule < 5 {
		rule = 0
	}
	f.misses = max(f.misses+1-3*coder.Int(slices.Contains(rules[:], v)), 0)
	newRow := i < len(f.instances) && f.instances[i].row != f.instances[previous].row
	offered := coder.Int(newRow) + 2*coder.Int(rules[4] >= 0) + 4*coder.Int(rules[5] >= 0)
	if f.Plain(rule == last, coder.Hash(f.context, int64(last), int64(offered))) {
		return last
	}
	return f.Below(rule, len(rules)+1, ruleField, coder.Hash(f.context, int64(last)), coder.Hash(f.context, int64(offered)), int64(last))
}

// gather finds the hints for a subject.
func (f *field) gather(i int, before []int, lastOfKind map[int]int) {
	for relation := range f.hints {
		f.hints[relation] = f.hints[relation][:0]
	}
	s := &f.subjects[i]
	report := func(relation, other int, weight int64) {
		const mostHints = 64
		if o := &f.subjects[other]; o.template == s.template && o.known > f.index && (other < len(f.instances)) == (i < len(f.instances)) && len(f.hints[relation]) < mostHints {
			f.hints[relation] = append(f.hints[relation], hint{f.free.Below(o.numbers[f.index] - f.low), weight + 1})
		}
	}
	f.related(i, report)
	for _, other := range before {
		report(nearby, other, int64(1+4*coder.Int(f.subjects[other].kind == s.kind))<<12)
	}
	if other, known := lastOfKind[s.kind]; known {
		report(sameMaster, other, 1<<12)
	}
}

// mass returns the weight of the ranks below one, for each relation, less a constant.
func (f *field) mass(below int, sums []int64) (mass [relationCount]int64) {
	for relation, hints := range f.hints {
		for _, h := range hints {
			if below <= h.rank {
				mass[relation] -= h.weight * sums[min(h.rank-below, len(sums)-1)]
			} else {
				mass[relation] += h.weight * sums[min(below-h.rank, len(sums)-1)]
			}
		}
	}
	return mass
}

// codeRank halves the range of numbers until one free number is left. Each
// relation expects the number to lie near those of the related subjects.
func (f *field) codeRank(v, kind int) int {
	sums := closeness()
	var totals [relationCount]int64
	for relation, hints := range f.hints {
		totals[relation] = 64
		for _, h := range hints {
			totals[relation] += h.weight
		}
	}
	low, high := 0, f.size
	lowRank := 0
	highRank := f.free.Below(f.size)
	coder.Require(highRank > 0, "the numbers of a name have run out")
	even := floor*2*sums[len(sums)-1]/int64(highRank) + 1
	lowMass, highMass := f.mass(lowRank, sums), f.mass(highRank, sums)
	for highRank-lowRank > 1 {
		middle := (low + high) / 2
		middleRank := f.free.Below(middle)
		upper := middleRank == lowRank
		middleMass := lowMass
		if middleRank == highRank {
			middleMass = highMass
		} else if !upper {
			middleMass = f.mass(middleRank, sums)
			evenLow, evenHigh := even*int64(middleRank-lowRank), even*int64(highRank-middleRank)
			allLow, allHigh := evenLow, evenHigh
			var opinions [relationCount + 2]int32
			for relation, total := range totals {
				below := trust[relation] * (middleMass[relation] - lowMass[relation]) / total
				above := trust[relation] * (highMass[relation] - middleMass[relation]) / total
				opinions[relation] = coder.LogOdds(above+evenHigh, below+evenLow) / 3
				allLow += below
				allHigh += above
			}
			opinions[relationCount] = 2 * coder.LogOdds(allHigh, allLow)
			opinions[relationCount+1] = coder.LogOdds(evenHigh, evenLow)
			mixer := nameMixers + bits.Len(uint(high-low))/2
			upper = f.Advised(v-f.low >= middle, mixer, coder.Hash(f.context, int64(low), int64(high)), []int64{coder.Hash(kind)}, opinions[:])
		}
		if upper {
			low = middle
			lowRank = middleRank
			lowMass = middleMass
		} else {
			high = middle
			highRank = middleRank
			highMass = middleMass
		}
	}
	return f.low + f.free.Nth(lowRank)
}
