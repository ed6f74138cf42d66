package routed

import (
	"cmp"
	"maps"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/general"
)

// A subject is an instance or a net, which may have a name. The name is a
// template, in which each digit stands for a number: 0 for one without leading
// zeros, any other for one of so many digits.
type subject struct {
	label *content.Label
	// kind is an instance's master, or stands for a net's number of terminals.
	kind     int
	template int
	numbers  []int
	// known counts the numbers that have been coded.
	known int
}

const maxDigits = 7

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

// splitName returns a name's template without widths, and its numbers as they are written.
func splitName(name string) (template string, numbers []string) {
	var b []byte
	for i := 0; i < len(name); {
		end := i
		for end < len(name) && end < i+maxDigits && isDigit(name[end]) {
			end++
		}
		if end == i {
			b = append(b, name[i])
			i++
			continue
		}
		b = append(b, '0')
		numbers = append(numbers, name[i:end])
		i = end
	}
	return string(b), numbers
}

// templatesOf finds the subjects' numbers, and returns their templates. A number
// has a fixed width if some like it start with a zero.
func templatesOf(subjects []subject) []string {
	type field struct {
		template     string
		index, width int
	}
	padded := map[field]bool{}
	templates := make([]string, len(subjects))
	written := make([][]string, len(subjects))
	for i, s := range subjects {
		templates[i], written[i] = splitName(s.label.Name)
		for k, digits := range written[i] {
			if len(digits) > 1 && digits[0] == '0' {
				padded[field{templates[i], k, len(digits)}] = true
			}
		}
	}
	for i := range subjects {
		b := []byte(templates[i])
		k := 0
		for at := range b {
			if b[at] != '0' {
				continue
			}
			digits := written[i][k]
			if padded[field{templates[i], k, len(digits)}] {
				b[at] += byte(len(digits))
			}
			number, _ := strconv.Atoi(digits) // They are few digits, and nothing else.
			subjects[i].numbers = append(subjects[i].numbers, number)
			k++
		}
		templates[i] = string(b)
	}
	return templates
}

func fill(template string, numbers []int) string {
	var b []byte
	for i := range len(template) {
		if !isDigit(template[i]) {
			b = append(b, template[i])
			continue
		}
		digits := strconv.Itoa(numbers[0])
		b = append(b, strings.Repeat("0", max(int(template[i]-'0')-len(digits), 0))+digits...)
		numbers = numbers[1:]
	}
	return string(b)
}

// A namer codes names. Its subjects are the instances, and then the nets if those have labels.
type namer struct {
	*model
	subjects []subject
}

func (m *model) codeNames() {
	n := &namer{model: m}
	for i := range m.instances {
		n.subjects = append(n.subjects, subject{label: &m.instances[i].label, kind: m.instances[i].master.number})
	}
	for i := 0; m.Paths && i < len(m.nets); i++ {
		n.subjects = append(n.subjects, subject{label: &m.nets[i].label, kind: -1 - min(len(m.nets[i].terminals), 4)})
	}
	n.codeGroup(0, len(m.instances))
	n.codeGroup(len(m.instances), len(n.subjects))
}

// codeGroup codes the templates of some subjects, and then the numbers, the commonest template first.
func (n *namer) codeGroup(from, to int) {
	templates := templatesOf(n.subjects[from:to])
	users := map[int][]int{}
	var last content.Label
	previous := 0
	for i := from; i < to; i++ {
		s := &n.subjects[i]
		if !n.Plain(s.label.Frame == last.Frame, int64(templateField)) {
			last.Frame = general.Name(n.Coder, s.label.Frame, last.Frame)
		}
		s.label.Frame = last.Frame
		if last.Frame == "" {
			continue
		}
		edge, pins := n.traits(i)
		last.Name, previous = n.Symbol(templates[i-from], n.Dictionary(templateDictionary), templateField, func(t string) string {
			return n.Text(t, last.Name, templateDictionary)
		}, coder.Hash(s.kind), coder.Hash(s.kind, edge), coder.Hash(s.kind, previous), coder.Hash(s.kind, pins))
		s.template, templates[i-from] = previous, last.Name
		users[previous] = append(users[previous], i)
		n.Spend(int64(len(last.Name)+len(last.Frame)) / 32)
	}
	order := slices.SortedFunc(maps.Keys(users), func(a, b int) int { return cmp.Or(len(users[b])-len(users[a]), a-b) })
	for _, number := range order {
		template := templates[users[number][0]-from]
		for field := range countDigits(template) {
			n.codeField(users[number], field, coder.Hash(number, field))
		}
		for _, i := range users[number] {
			n.subjects[i].label.Name = fill(template, n.subjects[i].numbers)
		}
	}
}

func countDigits(template string) (count int) {
	for i := range len(template) {
		count += coder.Int(isDigit(template[i]))
	}
	return count
}

// traits returns two contexts for a template. For an instance they are whether it
// ends its row and the size of its nets; for a net, the templates and kinds of its pins.
func (n *namer) traits(i int) (first, second int) {
	if i >= len(n.instances) {
		for _, t := range n.nets[i-len(n.instances)].terminals {
			terminal := &n.terminals[t]
			if int(terminal.kind&255) == len(n.instances[terminal.instance].pins)-1 {
				second = max(second, int(terminal.kind))
			}
			first |= 1 << (n.subjects[terminal.instance].template % 24)
		}
		return first, second
	}
	in := &n.instances[i]
	row := n.rows[in.row]
	for _, t := range in.pins {
		second = (second<<2 + min(len(n.netOf(t))/2, 3) + 1) & 0xfff
	}
	return coder.Int(in == &row[0]) + 2*coder.Int(in == &row[len(row)-1]), second
}

func (n *namer) netOf(terminal int32) []int32 { return n.nets[n.terminals[terminal].net-1].terminals }

// rules returns the numbers that a subject's may simply be: its row, its column,
// the last plus 1, the last, and those of two instances that it is connected to.
func (n *namer) rules(i, last int) [6]int {
	rules := [...]int{-1, -1, last + 1, last, -1, -1}
	other := func(t int32, place int) {
		if s := &n.subjects[n.terminals[t].instance]; s.known > 0 && s.template != n.subjects[i].template {
			rules[place] = s.numbers[min(n.subjects[i].known*(5-place), s.known-1)]
		}
	}
	if i >= len(n.instances) {
		terminals := n.nets[i-len(n.instances)].terminals
		for _, t := range terminals {
			other(t, 4+coder.Int(int(n.terminals[t].kind&255) == len(n.instances[n.terminals[t].instance].pins)-1))
		}
		return rules
	}
	in := &n.instances[i]
	rules[0], rules[1] = in.row, (in.outline.Min[0]-n.rows[in.row][0].outline.Min[0])/n.Site
	for _, pin := range in.pins {
		if terminals := n.netOf(pin); len(terminals) == 2 {
			other(terminals[0], 5)
			other(terminals[1], 5)
		}
	}
	return rules
}

// related reports the subjects whose numbers are likely near a subject's, by kind of relation and with a weight.
func (n *namer) related(i int, report func(relation, other int, weight int64)) {
	const unit, mostAsked = 1 << 12, 24
	if i >= len(n.instances) {
		terminals := n.nets[i-len(n.instances)].terminals
		for _, t := range terminals[:min(len(terminals), mostAsked)] {
			for _, pin := range n.instances[n.terminals[t].instance].pins {
				report(connected, len(n.instances)+int(n.terminals[pin].net)-1, unit/int64(len(n.netOf(pin))))
			}
		}
		return
	}
	in := &n.instances[i]
	alike := func(other int32) int64 { return int64(coder.Int(n.instances[other].master == in.master)) }
	for _, pin := range in.pins {
		terminals := n.netOf(pin)
		weight := unit/int64(len(terminals))/int64(len(terminals)) + 1
		for _, t := range terminals[:min(len(terminals), mostAsked)] {
			other := n.terminals[t].instance
			report(connected+int(alike(other)), int(other), weight)
			for k := 0; len(terminals) <= 3 && int(other) != i && k < min(len(n.instances[other].pins), 8); k++ {
				far := n.netOf(n.instances[other].pins[k])
				for j := 0; len(far) <= 6 && j < len(far); j++ {
					if second := n.terminals[far[j]].instance; second != other && n.terminals[far[j]].net != n.terminals[pin].net {
						report(twoSteps, int(second), weight*(1+8*alike(second))/int64(len(far))+1)
					}
				}
			}
		}
	}
	for rise := 1; rise <= 2 && rise <= in.row; rise++ {
		row := n.rows[in.row-rise]
		middle := sort.Search(len(row), func(k int) bool { return row[k].outline.Max[0] > in.outline.Min[0] })
		for k := max(middle-4, 0); k < min(middle+5, len(row)); k++ {
			other := n.rowStarts[in.row-rise] + k
			report(nearby, other, unit*(1+4*alike(int32(other)))/int64(rise))
		}
	}
}
