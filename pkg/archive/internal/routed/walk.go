package routed

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
)

// The ways into a node that are no arm.
const (
	byRoot = armCount + iota
	byJump
)

// A visit is a node as both directions know it. Visits are numbered in the order of the walk.
type visit struct {
	at [2]int32
	// wires are the lengths of the wires, by arm.
	wires [4]int32
	// parent is the visit that led here, or -1, and polygon the first of those that wires and jumps join.
	parent, polygon int32
	// pin stands for a terminal here and its orientation, or is 0.
	pin int32
	// node is the encoder's.
	node       int32
	decoration string
	level      uint8
	// arms has a bit for each arm, and in is the way in.
	arms, in uint8
}

func (v *visit) point() point { return point{int(v.at[0]), int(v.at[1])} }

// A net is a tree of visits.
type net struct {
	firstVisit int
	terminals  []int32
	label      content.Label
}

// A trail is a node that the walk has yet to visit, and how it gets there.
type trail struct {
	at        point
	level, in int
	node      int32
	parent    int32
	// moves has the last arms that were taken, plus 1, four bits each.
	moves int
	// heading is the last direction along each axis: 0 for none, 1 for up the axis, 2 for down.
	heading [2]int
	// wire is the last wire's length in squares, and offset its vector.
	wire   int
	offset point
	// pin is that of the last terminal on the way.
	pin int
	// anchor is the square of the last terminal or the root.
	anchor point
}

// A walker codes the nets.
type walker struct {
	*model
	// pinned has the squares with terminals, 32 in an entry. For each of those in
	// turn, firstTerminal has the number, from 1, of one that is open.
	pinned        []pinnedSquares
	firstTerminal []int32
	// reached has for each instance the number, from 1, of the last net that has reached it.
	reached  []int32
	trails   []trail
	branches [armCount]trail
	contexts [coder.MaxContexts]int64
	// The net that is being walked: its number from 1, the row of squares in which
	// it starts, the kind of its last terminal, and which ends of their masters its terminals are at.
	net, rootRow, lastKind, ends int
}

// codeNets starts a net at each terminal that is still open, in rows, and then
// codes the nets that have no terminal.
func (m *model) codeNets() {
	w := &walker{model: m, reached: make([]int32, len(m.instances))}
	w.placeTerminals()
	m.visits = make([]visit, 0, max(len(m.Nodes), 5*len(m.terminals)))
	for i := range m.terminals {
		if t := &m.terminals[i]; t.net == 0 {
			w.codeNet(trail{at: t.at, level: 1, node: t.node})
		}
	}
	walked := make([]bool, len(m.Nodes))
	var last point
	for next, marked := 1, 0; ; {
		for ; marked < len(m.visits) && !m.Decoding; marked++ {
			walked[m.visits[marked].node] = true
		}
		for next < len(m.Nodes) && walked[next] {
			next++
		}
		if !m.Plain(next < len(m.Nodes), int64(rootField)) {
			return
		}
		node := coder.At(m.Nodes, next)
		level := m.Below(int(node.Level), len(m.Levels), rootField, 0)
		for axis := range last {
			last[axis] = within(last[axis] + m.length(node.At[axis]-last[axis], rootField, coder.Hash(axis), coder.Hash(axis, level)))
		}
		w.codeNet(trail{at: last, level: level, node: int32(next)})
	}
}

type pinnedSquares struct {
	squares uint32
	// before counts the squares with terminals in the entries before.
	before int32
}

func (w *walker) placeTerminals() {
	w.pinned = make([]pinnedSquares, w.Squares[0]*w.Squares[1]/32+1)
	for _, t := range w.terminals {
		square := w.square(t.at)
		index := square[1]*w.Squares[0] + square[0]
		w.pinned[index/32].squares |= 1 << (index % 32)
		w.open.set(square)
	}
	count := 0
	for i := range w.pinned {
		w.pinned[i].before = int32(count)
		count += bits.OnesCount32(w.pinned[i].squares)
	}
	w.firstTerminal = make([]int32, count)
	for i := len(w.terminals) - 1; i >= 0; i-- {
		first := w.first(w.square(w.terminals[i].at))
		w.terminals[i].next = *first
		*first = int32(i + 1)
	}
}

func (w *walker) first(square point) *int32 {
	index := uint(square[1]*w.Squares[0] + square[0])
	entry := w.pinned[index/32]
	return &w.firstTerminal[int(entry.before)+bits.OnesCount32(entry.squares&(1<<(index%32)-1))]
}

func (w *walker) isOwn(t *terminal) bool { return int(w.reached[t.instance]) == w.net }

func (w *walker) codeNet(root trail) {
	w.nets = append(w.nets, net{firstVisit: len(w.visits)})
	root.in = byRoot
	root.parent = -1
	root.anchor = w.square(root.at)
	w.net = len(w.nets)
	w.rootRow = root.anchor[1]
	w.lastKind = 0
	w.ends = 0
	if !w.Decoding && w.Paths {
		w.nets[w.net-1].label = w.Labels[w.Nodes[root.node].Label]
	}
	for w.trails = append(w.trails, root); len(w.trails) > 0; {
		t := w.trails[len(w.trails)-1]
		w.trails = w.trails[:len(w.trails)-1]
		w.codeNode(&t)
	}
}

// terminalIn returns the first open terminal of a square that has one.
func (w *walker) terminalIn(square point) *terminal {
	return &w.terminals[*w.first(square)-1]
}

// claim joins the open terminal at a point to the net, if there is one.
func (w *walker) claim(at, square point) *terminal {
	if w.open.get(square) == 0 {
		return nil
	}
	first := w.first(square)
	link := first
	for ; *link != 0 && w.terminals[*link-1].at != at; link = &w.terminals[*link-1].next {
		w.Spend(1)
	}
	if *link == 0 {
		return nil
	}
	current := &w.nets[w.net-1]
	current.terminals = append(current.terminals, *link-1)
	t := &w.terminals[*link-1]
	*link = t.next
	if *first == 0 {
		w.open.clear(square)
	}
	in := &w.instances[t.instance]
	t.net = int32(w.net)
	w.reached[t.instance] = int32(w.net)
	w.lastKind = int(t.kind)
	if rank := int(t.kind & 255); rank == len(in.pins)-1 {
		w.ends |= 1
	} else if rank == 0 {
		w.ends |= 2
	}
	return t
}

// progress tells how many terminals the net has, and how many trails wait.
func (w *walker) progress() int {
	return 3*min(len(w.nets[w.net-1].terminals), 4) + min(len(w.trails), 2)
}

func (w *walker) codeNode(t *trail) {
	w.Spend(2)
	square := w.square(t.at)
	number := int32(len(w.visits))
	v := visit{at: [2]int32{int32(t.at[0]), int32(t.at[1])}, level: uint8(t.level), in: uint8(t.in), parent: t.parent, polygon: number, node: t.node}
	arms := 0
	if t.in < armCount {
		arms = 1 << t.in
	}
	if t.in < Up || t.in == byJump {
		v.polygon = w.visits[t.parent].polygon
	}
	if t.in < Up {
		v.wires[t.in] = w.visits[t.parent].wires[t.in^1]
	}
	var here *terminal
	if t.level == 1 {
		here = w.claim(t.at, square)
	}
	if here != nil {
		arms |= 1 << Down
		t.pin = 8*int(here.pin) + int(w.instances[here.instance].orient) + 8
		t.anchor = square
	}
	if here != nil || t.level == 0 && t.in == Up {
		v.pin = int32(t.pin)
	}
	var node *Node
	if !w.Decoding {
		node = &w.Nodes[t.node]
	}
	arms = w.codeArms(t, node, square, arms, here)
	w.level(t.level).set(square)
	v.arms = uint8(arms)
	w.codeJumps(t, number, square, arms)
	next := &w.branches
	for arm := range armCount {
		if arms>>arm&1 == 0 || arm == t.in {
			continue
		}
		n := &next[arm]
		*n = *t
		n.in = arm ^ 1
		n.parent = number
		n.moves = t.moves<<4&0xffff | (arm + 1)
		if node != nil {
			n.node = node.Arms[arm]
		}
		switch arm {
		case Up:
			n.level++
		case Down:
			n.level--
		default:
			n.at, n.wire = w.codeWire(t, square, arm, arms, coder.At(w.Nodes, int(n.node)).At)
			n.offset = n.at.Sub(t.at)
			n.heading[arm>>1] = 1 + arm&1
			v.wires[arm] = int32(max(n.offset[arm>>1], -n.offset[arm>>1]))
		}
	}
	w.visits = append(w.visits, v)
	for _, arm := range [...]int{Up, South, North, West, East, Down} {
		if arms>>arm&1 == 1 && arm != t.in {
			w.trails = append(w.trails, next[arm])
		}
	}
}

// sight is the distance in squares from which an open terminal is not told from others.
const sight = 32

// A sighting is the nearest open terminal in a direction.
type sighting struct {
	// view has the grade of the distance, and below it four bits that describe the terminal.
	view int
	kind int
}

func (s sighting) distance() int { return s.view >> 4 }

func (w *walker) look(square, at point, arm int) sighting {
	return w.sight(square, at, arm, w.open.run(square, arm))
}

func (w *walker) sight(square, at point, arm, distance int) sighting {
	if distance >= sight {
		return sighting{view: grade(distance) << 4}
	}
	t := w.terminalIn(step(square, arm, distance+1))
	across := 1 - arm>>1
	inLine := t.at[across] == at[across]
	own := w.isOwn(t)
	free := w.level(1).run(square, arm) > distance
	return sighting{grade(distance)<<4 + 1 + coder.Int(inLine) + 2*coder.Int(own) + 4*coder.Int(free), int(t.kind)}
}

// surroundings are what a node sees in the four directions.
type surroundings struct {
	known bool
	free  [4]int
	pins  [4]sighting
	// beside tells where an open terminal lies in the node's own square.
	beside int
	phase  int
}

func (w *walker) survey(s *surroundings, t *trail, square point) {
	s.known = true
	for arm := range 4 {
		s.free[arm] = grade(w.level(t.level).run(square, arm))
		s.pins[arm] = w.look(square, t.at, arm)
	}
	if w.open.get(square) == 1 {
		at := w.terminalIn(square).at
		s.beside = 5 + 3*cmp.Compare(at[0], t.at[0]) + cmp.Compare(at[1], t.at[1])
	}
	s.phase = coder.Short(coder.Hash(w.phase(t.at, square, 0), w.phase(t.at, square, 1)))
}

// phase returns how far a point is into its square.
func (w *walker) phase(at, square point, axis int) int {
	return at[axis] - w.Origin[axis] - square[axis]*w.Pitch[axis]
}

// codeArms codes which of the arms that are not known yet a node has.
func (w *walker) codeArms(t *trail, node *Node, square point, arms int, here *terminal) int {
	has := 0
	for arm := 0; node != nil && arm < armCount; arm++ {
		has |= coder.Int(node.Arms[arm] != 0) << arm
	}
	if t.level == 0 && w.Plain(has == arms, coder.Hash(int(pinField), t.in)) {
		return arms
	}
	kind := 0
	if here != nil {
		kind = int(here.kind)
	}
	var s surroundings
	for _, arm := range [...]int{Down, Up, East, West, North, South} {
		if arms>>arm&1 == 1 || arm == Down && t.level == 0 || arm == Up && t.level == len(w.Levels)-1 {
			continue
		}
		situation := (((t.level*8+arm)*8+t.in)*64+arms)*2 + coder.Int(here != nil)
		tally := coder.Hash(int(jumpField), situation)
		bit := has>>arm&1 == 1
		if w.Settled(tally, armOdds) {
			arms |= coder.Int(w.Plain(bit, tally)) << arm
			continue
		}
		if !s.known {
			w.survey(&s, t, square)
		}
		contexts := w.armContexts(t, &s, square, arm, situation, kind)
		mixer := armMixers + ((min(t.level, mixedLevels-1)*armCount+arm)*8+t.in)*4 + 2*coder.Int(here != nil) + coder.Int(arms&(arms-1) == 0)
		bit = w.Bit(bit, mixer, 0, contexts)
		w.Count(bit, tally)
		arms |= coder.Int(bit) << arm
	}
	return arms
}

func (w *walker) armContexts(t *trail, s *surroundings, square point, arm, situation, kind int) []int64 {
	var free, pin, behind, heading, seen int
	if arm < Up {
		free = s.free[arm]
		pin = s.pins[arm].view
		seen = s.pins[arm].kind
		behind = s.free[arm^1]<<8 + s.pins[arm^1].view
		heading = t.heading[arm>>1]
	} else {
		other := w.level(t.level + 1 - 2*(arm-Up))
		free = 11
		if other.get(square) == 0 {
			free = grade(max(other.run(square, East), other.run(square, West))) / 2
			behind = grade(max(other.run(square, North), other.run(square, South))) / 2
		}
		pin = min(s.pins[East].view, s.pins[West].view)
		heading = 3*t.heading[0] + t.heading[1]
		if t.in < Up {
			behind = behind<<4 + s.free[t.in^1]
		}
	}
	c := &w.contexts
	progress := w.progress()
	c[0] = coder.Hash(situation, free, pin, s.beside)
	c[1] = coder.Hash(situation, heading, progress, min(free, 2))
	c[2] = coder.Hash(situation, t.moves&0xfff, grade(t.wire))
	c[3] = coder.Hash(situation, s.phase, s.beside)
	c[4] = coder.Hash(situation, kind, progress, w.ends)
	c[5] = coder.Hash(situation, t.pin, t.moves&0xff, t.offset[0], t.offset[1])
	c[6] = coder.Hash(situation, free, behind)
	c[7] = coder.Hash(situation, seen, w.lastKind, min(pin>>4, 5))
	c[8] = coder.Hash(situation, grade(square[1]-w.rootRow+2), heading, w.ends, min(len(w.trails), 2))
	if w.Breadth <= 9 {
		return c[:9]
	}
	near, room := 0, 0
	for i := range 4 {
		near = near<<3 | min(s.pins[i].distance(), 4)
		room = room<<2 | min(s.free[i], 3)
	}
	c[9] = coder.Hash(situation, pin, behind&255, heading)
	c[10] = coder.Hash(situation, near)
	c[11] = coder.Hash(situation, room)
	c[12] = coder.Hash(situation)
	c[13] = coder.Hash(situation, t.pin, square[0]-t.anchor[0], square[1]-t.anchor[1])
	return c[:14]
}

// codeJumps codes the nodes of the same polygon that no wire leads to.
func (w *walker) codeJumps(t *trail, number int32, square point, arms int) {
	var targets []int32
	if len(w.Jumps) > 0 {
		for _, target := range w.Jumps[t.node] {
			if t.in != byJump || target != w.visits[t.parent].node {
				targets = append(targets, target)
			}
		}
	}
	situation := (t.level*8+t.in)*64 + arms
	for i := 0; w.Plain(i < len(targets), coder.Hash(int(jumpField), t.level, min(bits.OnesCount(uint(arms)), 2), min(i, 1), w.open.get(square))); i++ {
		w.Spend(1)
		next := *t
		next.in = byJump
		next.parent = number
		next.moves = t.moves<<4&0xffff | 7
		next.node = coder.At(targets, i)
		want := coder.At(w.Nodes, int(next.node)).At
		// A jump often leads to a pin close by.
		choices := []point{{}}
		for _, near := range [...]point{square, step(square, East, 1), step(square, West, 1), step(square, North, 1), step(square, South, 1)} {
			if w.open.get(near) == 1 {
				choices = append(choices, w.terminalIn(near).at)
			}
		}
		choice := w.Below(slices.Index(choices[1:], want)+1, len(choices), jumpField, coder.Hash(t.level, len(choices)))
		next.at = choices[choice]
		if choice == 0 {
			dx := w.length(want[0]-t.at[0], jumpField, coder.Hash(t.level), coder.Hash(situation, t.pin))
			dy := w.length(want[1]-t.at[1], jumpField, coder.Hash(t.level, coder.Int(dx == 0), 0), coder.Hash(t.level, dx, 1))
			next.at = t.at.Add(point{dx, dy})
		}
		w.trails = append(w.trails, next)
	}
}
