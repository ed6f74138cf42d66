package routed

import (
	"slices"

	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
)

// pinReach is how many squares to the side a terminal may be, by level, for a wire to be asked whether it ends in line with it.
var pinReach = [...]int{1, 1, 8}

// A wire is one that is being followed from its start.
type wire struct {
	*trail
	arm, axis, sign int
	start           point // a square
	// asked counts the stops that it has passed.
	asked int
}

// An outlook is what a wire sees of open terminals in one square.
type outlook struct {
	square point
	here   int
	// sides are the clear squares to each side, first up the other axis and then down.
	sides [2]int
}

// stopsIn returns the stops of a square, in the wire's direction, and fills in the outlook.
func (w *walker) stopsIn(stops []stop, r *wire, square point, o *outlook) []stop {
	side := 2 - 2*r.axis
	o.here = w.open.get(square)
	o.square = square
	o.sides = [2]int{w.open.run(square, side), w.open.run(square, side+1)}
	tracks := w.tracks[r.level][r.axis][square[r.axis]]
	reach := coder.At(pinReach[:], r.level)
	if len(tracks) <= 1 && (reach == 0 || o.here == 0 && min(o.sides[0], o.sides[1]) >= reach) {
		return tracks
	}
	stops = append(stops[:0], tracks...)
	add := func(near point) {
		at := w.terminalIn(near).at[r.axis]
		if !slices.ContainsFunc(stops, func(s stop) bool { return s.at == at }) {
			stops = append(stops, stop{at: at})
		}
	}
	if o.here == 1 && reach > 0 {
		add(square)
	}
	for i, distance := range o.sides {
		if distance < reach {
			add(step(square, side+i, distance+1))
		}
	}
	for i := 1; i < len(stops); i++ {
		for k := i; k > 0 && (stops[k].at-stops[k-1].at)*r.sign < 0; k-- {
			stops[k], stops[k-1] = stops[k-1], stops[k]
		}
	}
	return stops
}

// codeWire codes where the wire on an arm ends, and returns that with its length in squares.
func (w *walker) codeWire(t *trail, square point, arm, arms int, want point) (point, int) {
	r := &wire{trail: t, arm: arm, axis: arm >> 1, sign: 1 - 2*(arm&1), start: square}
	var buffer [8]stop
	escapes := !w.Decoding && !slices.ContainsFunc(w.stopsIn(buffer[:], r, w.square(want), &outlook{}), func(s stop) bool { return s.at == want[r.axis] })
	way := 4*t.level + arm
	free := grade(w.level(t.level).run(square, arm))
	pin := grade(w.open.run(square, arm))
	along := w.phase(t.at, square, r.axis)
	across := w.phase(t.at, square, 1-r.axis)
	contexts := [...]int64{
		coder.Hash(way, t.in, arms), coder.Hash(way, along, t.in), coder.Hash(way, t.moves&0xfff, free),
		coder.Hash(way, t.pin, t.in, t.moves&0xff), coder.Hash(way, along, across, arms), coder.Hash(way, pin, t.in),
	}
	end := t.at
	if w.Bit(escapes, escapeMixers+2*min(t.level, mixedLevels-1)+r.axis, int64(escapeField), contexts[:]) {
		end[r.axis] = w.codeEscape(r, want, along, free, pin)
	} else {
		end[r.axis] = w.follow(r, want[r.axis], buffer[:])
	}
	coder.Require((end[r.axis]-t.at[r.axis])*r.sign > 0, "a wire has no length")
	length := (w.square(end)[r.axis] - square[r.axis]) * r.sign
	w.Spend(int64(length / 32))
	for i := 1; i <= length; i++ {
		w.level(t.level).set(step(square, arm, i))
	}
	return end, length
}

// codeEscape codes an end that is no stop: by its square, and its place in that.
func (w *walker) codeEscape(r *wire, want point, along, free, pin int) int {
	way := 4*r.level + r.arm
	var square point
	if !w.Decoding {
		square = w.square(want)
	}
	length := w.Below((square[r.axis]-r.start[r.axis])*r.sign, w.Squares[r.axis], escapeField,
		coder.Hash(way), coder.Hash(way, along), coder.Hash(way, free), coder.Hash(way, pin), coder.Hash(way, r.pin, r.moves&0xff))
	offset := w.phase(want, square, r.axis)
	square = step(r.start, r.arm, length)
	coder.Require(square[r.axis] >= 0 && square[r.axis] < w.Squares[r.axis], "a wire leaves the grid")
	base := w.Origin[r.axis] + square[r.axis]*w.Pitch[r.axis]
	// The end may be in line with a terminal further off.
	var sides [2]int
	for i := range sides {
		side := 2 - 2*r.axis + i
		if distance := w.open.run(square, side); distance < 64 {
			sides[i] = 1 + w.terminalIn(step(square, side, distance+1)).at[r.axis] - base
		}
	}
	for i, side := range sides {
		if side != 0 && (i == 0 || side != sides[0]) && !w.isTrack(r, square, base+side-1) {
			distance := grade(w.open.run(square, 2-2*r.axis+i))
			if w.Flag(offset == side-1, offsetField, 0, coder.Hash(way, distance), coder.Hash(r.level, side), coder.Hash(way, i, r.heading[1-r.axis], min(length, 2))) {
				return base + side - 1
			}
		}
	}
	// Measured from the centre, the offset is on the grid of lengths.
	centre := w.Pitch[r.axis] / 2
	short := min(length, 2)
	return base + centre + w.length(offset-centre, offsetField, coder.Hash(way, short), coder.Hash(way, along, min(length, 3)),
		coder.Hash(r.level, r.axis, square[r.axis]), coder.Hash(way, r.pin, length), coder.Hash(way, short, sides[0], sides[1]))
}

func (w *walker) isTrack(r *wire, square point, at int) bool {
	return slices.ContainsFunc(w.tracks[r.level][r.axis][square[r.axis]], func(s stop) bool { return s.at == at })
}

// follow asks at each stop whether the wire ends there.
func (w *walker) follow(r *wire, want int, buffer []stop) int {
	for square := r.start; ; square[r.axis] += r.sign {
		coder.Require(square[r.axis] >= 0 && square[r.axis] < w.Squares[r.axis], "a wire leaves the grid")
		var o outlook
		for _, s := range w.stopsIn(buffer, r, square, &o) {
			if (s.at-r.at[r.axis])*r.sign <= 0 {
				continue
			}
			if w.codeStop(s.at == want, r, &o, s) {
				return s.at
			}
			r.asked++
		}
	}
}

// turns returns the grades of the free runs on a level to both sides, or 11 where the square itself is taken.
func turns(level *bitmap, square point, side int) (ahead, back int) {
	if level.get(square) == 1 {
		return 11, 11
	}
	return grade(level.run(square, side)), grade(level.run(square, side^1))
}

// codeStop codes whether a wire ends at a stop. Where it hardly ever has, a tally is enough.
func (w *walker) codeStop(ends bool, r *wire, o *outlook, s stop) bool {
	square := o.square
	line := (s.kind*MaxLevels+r.level)*2 + r.axis
	free := grade(w.level(r.level).run(square, r.arm))
	blocked := w.level(r.level+1).get(square) + 2*w.level(r.level-1).get(square)
	length := grade((square[r.axis] - r.start[r.axis]) * r.sign)
	tally := coder.Hash(int(escapeField), line, free, blocked, length/3, o.here, min(grade(min(o.sides[0], o.sides[1])), 6))
	if w.Settled(tally, stopOdds) {
		return w.Plain(ends, tally)
	}
	ends = w.mixStop(ends, r, o, s, line, free, blocked, length)
	w.Count(ends, tally)
	return ends
}

// The odds against a stop and an arm, from which they are not worth mixing.
const (
	stopOdds = 32
	armOdds  = 128
)

func (w *walker) mixStop(ends bool, r *wire, o *outlook, s stop, line, free, blocked, length int) bool {
	square, at := o.square, r.at
	at[r.axis] = s.at
	// side is the one that the net was last heading to.
	heading := r.heading[1-r.axis]
	side := 2 - 2*r.axis + coder.Int(heading == 2)
	up, upBack := turns(w.level(r.level+1), square, side)
	down, downBack := turns(w.level(r.level-1), square, side)
	first := w.sight(square, at, side, o.sides[side&1])
	second := w.sight(square, at, side^1, o.sides[side&1^1])
	nearest := first
	if second.distance() < first.distance() {
		nearest = second
	}
	here := 0
	if o.here == 1 {
		t := w.terminalIn(square)
		here = 1 + coder.Int(t.at[r.axis] == s.at) + 2*coder.Int(t.at[1-r.axis] == at[1-r.axis]) +
			4*coder.Int(w.isOwn(t)) + 8*coder.Int((t.at[r.axis]-s.at)*r.sign < 0)
		nearest.kind = int(t.kind)
	}
	near := min(nearest.distance(), 4)
	way := 2*line + r.arm&1
	c, count := &w.contexts, 9
	c[0] = coder.Hash(line, here, min(first.view, second.view), min(free, 2))
	c[1] = coder.Hash(line, free, length, blocked)
	c[2] = coder.Hash(line, here, r.moves&0xff, length)
	c[3] = coder.Hash(line, up, down, min(free, 3), heading)
	c[4] = coder.Hash(r.level, r.axis, here, near, nearest.kind, w.lastKind)
	c[5] = coder.Hash(line, here, w.look(square, at, r.arm).view, min(free, 4), blocked>>1)
	c[6] = coder.Hash(way, r.pin, s.at-r.at[r.axis], r.moves&0xfff)
	c[7] = coder.Hash(r.level, r.axis, s.at)
	c[8] = coder.Hash(way, down, downBack, nearest.distance(), min(free, 1))
	if w.Breadth > count {
		own := w.level(r.level)
		flanks := own.get(step(square, side, 1)) + 2*own.get(step(square, side^1, 1))
		c[9] = coder.Hash(line, here, first.view, second.view)
		c[10] = coder.Hash(way, up, upBack, min(free, 2))
		c[11] = coder.Hash(way, s.at-r.at[r.axis], r.in)
		c[12] = coder.Hash(way, w.progress(), length, grade(square[1]-w.rootRow+1))
		c[13] = coder.Hash(line, flanks, free, blocked, min(r.asked, 3))
		c[14] = coder.Hash(line, here, nearest.kind, w.ends, near)
		count = 15
	}
	mixer := stopMixers + (2*min(r.level, mixedLevels-1)+r.axis)*24 + 12*coder.Int(s.kind == 0) + 4*min(free, 2) + 2*coder.Int(here > 0) + coder.Int(nearest.distance() < 5)
	return w.Bit(ends, mixer, int64(offsetField), c[:count])
}
