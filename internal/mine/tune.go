package mine

import (
	"fmt"
	"os"
	"strconv"
	"strings"
)

var tunes = func() map[string]int {
	t := map[string]int{}
	for _, f := range strings.Fields(os.Getenv("T")) {
		k, v, _ := strings.Cut(f, "=")
		t[k], _ = strconv.Atoi(v)
	}
	return t
}()

func tune(name string, v int) int {
	if len(tunes) > 0 {
		if w, ok := tunes[name]; ok {
			return w
		}
	}
	return v
}

func schedule(o Options) (ps []pass) {
	s := os.Getenv("S")
	if s == "" {
		s = "1024,64,5,3 24,24,0,0 24,24,0,2 24,16,0,2 0,16,0,1"
	}
	for _, f := range strings.Fields(s) {
		var p pass
		var pin int
		fmt.Sscanf(f, "%d,%d,%d,%d", &p.fold, &p.neighbours, &p.corners, &pin)
		p.fresh = pin == 2
		p.rough = pin == 3
		p.pinned = pin == 1 || o.KeepHierarchy
		ps = append(ps, p)
	}
	return ps
}

func (m *miner) debug(p pass) {
	if tune("v", 0) == 0 {
		return
	}
	bits := 0
	for _, g := range m.groups {
		bits += g.fixed + g.steps
	}
	stat, _ := os.ReadFile("/proc/self/stat")
	f := strings.Fields(string(stat))
	fmt.Fprintf(os.Stderr, "%v items %d groups %d bytes %d gained %d spaces %d work %d visited %d cpu %s rss %s\n", p, m.items, len(m.groups), bits/8, m.gained/8, len(m.spaces), m.work, 0, f[13], f[23])
}

func (m *miner) rank(a *anchor) int {
	bits, n := 0, a.live()
	for _, g := range a.groups {
		bits += g.fixed + g.steps
	}
	k := m.kindOf(a.class)
	mode := tune("rank", 0)
	if m.pass.corners > 0 {
		mode = tune("rank0", 1)
	}
	switch mode {
	case 0:
		return bits * 256 / n
	case 1:
		return bits
	case 2:
		return -n
	case 3:
		return int(k.size.X + k.size.Y)
	case 4:
		return n
	}
	return 0
}

// A Strategy is a sequence of passes.
type Strategy struct{}

// Standard is the strategy that does best on most layouts.
var Standard Strategy

// Thorough are strategies of which one or another does better.
var Thorough = []Strategy{Standard}
