package dxf

import (
	"math"
	"slices"
	"strings"
)

// The kinds of entity that are dropped.
const (
	droppedSpace     = "entities that leave the drawing's plane are dropped"
	droppedDimension = "dimensions and leaders are dropped"
	droppedPaper     = "entities in paper space are dropped"
	droppedInvisible = "invisible entities are dropped"
	droppedUnread    = "regions, multilines and proxies are dropped; explode them in the CAD program"
	droppedOther     = "entities without an outline, such as points, rays and images, are dropped"
)

// An entity is something drawn, with its place in the file.
type entity struct {
	figure figure
	layer  int
	line   int
	// flipped says that the figure is seen from below, so that x is negated.
	flipped bool
}

// A figure is what an entity draws.
type figure interface {
	draw(c *cellBuilder, where place) error
}

// The figures.
type (
	// A closedLine is an outline. Another around it can make it a hole.
	closedLine struct{ curve }
	// An openLine may join others to become an outline.
	openLine struct{ curve }
	// A solid is an area, whatever is around it.
	solid struct{ curve }
	// A wideLine is an area too.
	wideLine struct{ polyline }
	// What is dropped gives a warning, but only where its block is used.
	dropped struct{ reason, kind string }
	label   struct {
		text          string
		at            vec
		height, angle float64
	}
	insert struct {
		block         string
		at            vec
		scale         vec
		angle         float64
		columns, rows int
		step          vec
	}
)

// entity adds the current record to a block, and moves on past all its parts.
func (p *parser) entity(into *block) error {
	r := &p.record
	r.until(codeEmbedded, codeExtended)
	kind := r.kind
	e := entity{line: r.line}
	if kind == "SEQEND" || kind == "VERTEX" || kind == "ATTDEF" { // parts of others
		return p.advance()
	}
	e.layer = p.layer()
	e.flipped = r.number(codeNormal+toZ, 1) < 0 && !slices.Contains([]string{"LINE", "SPLINE", "ELLIPSE", "MTEXT"}, kind)
	size := entityBytes + int64(len(r.tags))*tagBytes/2
	var err error
	switch reason := p.reasonToDrop(); {
	case reason != "":
		e.figure = dropped{reason, kind}
		err = p.advance()
	case kind == "POLYLINE":
		err = p.oldPolyline(&e)
	default:
		e.figure = p.figure()
		err = p.advance()
	}
	if err != nil {
		return err
	}
	into.entities = append(into.entities, e)
	return p.budget.spend(size, e.line)
}

// After these codes come objects and applications' data, which use the same codes again.
const (
	codeEmbedded = 101
	codeExtended = 1001
)

func (p *parser) reasonToDrop() string {
	const slack = 1e-9
	r := &p.record
	const isMesh = 16 | 64
	switch r.kind {
	case "DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "LEADER", "MLEADER", "MULTILEADER", "TOLERANCE":
		return droppedDimension
	case "3DFACE", "3DSOLID", "BODY", "MESH", "SURFACE", "HELIX", "EXTRUDEDSURFACE", "LOFTEDSURFACE", "PLANESURFACE", "REVOLVEDSURFACE", "SWEPTSURFACE":
		return droppedSpace
	}
	switch {
	case r.integer(codePaperSpace, 0) != 0:
		return droppedPaper
	case r.integer(codeInvisible, 0) != 0:
		return droppedInvisible
	case r.optionalPoint(codeNormal).length() > slack,
		r.kind == "POLYLINE" && r.integer(codeFlags, 0)&isMesh != 0,
		r.kind == "LINE" && !level(r.number(codePoint+toZ, 0), r.number(codePoint2+toZ, 0)),
		r.kind == "SPLINE" && (!level(r.numbers(codePoint+toZ)...) || !level(r.numbers(codePoint2+toZ)...)):
		return droppedSpace
	}
	return ""
}

// level reports whether heights are equal but for noise.
func level(heights ...float64) bool {
	const noise = 1e-6
	return len(heights) == 0 || slices.Max(heights)-slices.Min(heights) <= noise
}

// figure returns what the current record draws.
func (p *parser) figure() figure {
	const codeEndAngle = 51
	r := &p.record
	switch r.kind {
	case "LINE":
		return openLine{straight(r.point(codePoint), r.point(codePoint2))}
	case "CIRCLE":
		return closedLine{circle(r.point(codePoint), math.Abs(r.needed(codeSize)))}
	case "ARC":
		start, end := r.needed(codeAngle), r.needed(codeEndAngle)
		if start == end {
			break
		}
		return openLine{circle(r.point(codePoint), math.Abs(r.needed(codeSize))).between(radians(start), radians(end))}
	case "ELLIPSE":
		return ellipse(r)
	case "LWPOLYLINE":
		return lightPolyline(r).figure()
	case "SPLINE":
		return splineEntity(r)
	case "SOLID", "TRACE":
		return solidEntity(r)
	case "HATCH":
		return p.hatch()
	case "TEXT", "ATTRIB", "MTEXT":
		return p.label()
	case "INSERT":
		return p.insert()
	case "REGION", "MLINE", "MPOLYGON", "ACAD_PROXY_ENTITY":
		return dropped{droppedUnread, r.kind}
	}
	return dropped{droppedOther, r.kind}
}

func ellipse(r *record) figure {
	const codeStart, codeEnd = 41, 42
	a := arc{centre: r.point(codePoint), major: r.point(codePoint2)}
	a.minor = a.major.left().mul(math.Copysign(r.needed(codeSize), r.number(codeNormal+toZ, 1)))
	a = a.between(r.number(codeStart, 0), r.number(codeEnd, 2*math.Pi))
	// Files round 2π to a few decimals, either way.
	const rounding = 1e-5
	if a.sweep > 2*math.Pi-rounding || a.sweep < rounding && math.Abs(r.number(codeEnd, 0)-a.start) > math.Pi {
		a.sweep = 2 * math.Pi
		return closedLine{a}
	}
	return openLine{a}
}

const isClosed = 1

func (p polyline) figure() figure {
	switch {
	case p.wide():
		return wideLine{p}
	case p.closed:
		return closedLine{p}
	}
	return openLine{p}
}

func readVertex(r *record, startWidth, endWidth float64) vertex {
	return vertex{
		at: r.point(codePoint), bulge: r.number(codeBulge, 0),
		startWidth: math.Abs(r.number(codeStartWidth, startWidth)), endWidth: math.Abs(r.number(codeEndWidth, endWidth)),
	}
}

func lightPolyline(r *record) polyline {
	line := polyline{closed: r.integer(codeFlags, 0)&isClosed != 0}
	width := r.number(codeConstantWidth, 0)
	r.split(codePoint, func(part *record) { line.vertices = append(line.vertices, readVertex(part, width, width)) })
	return line
}

// oldPolyline reads a POLYLINE and its VERTEX records.
func (p *parser) oldPolyline(e *entity) error {
	const inSpace, isSplineFrame = 8, 16
	r := &p.record
	flags := r.integer(codeFlags, 0)
	startWidth, endWidth := r.number(codeStartWidth, 0), r.number(codeEndWidth, 0)
	line := polyline{closed: flags&isClosed != 0}
	var heights []float64
	for {
		if err := p.advance(); err != nil {
			return err
		}
		if r.kind != "VERTEX" {
			break
		}
		if err := p.budget.spend(vertexBytes, r.line); err != nil {
			return err
		}
		if r.integer(codeFlags, 0)&isSplineFrame == 0 {
			line.vertices = append(line.vertices, readVertex(r, startWidth, endWidth))
		}
		if flags&inSpace != 0 {
			heights = append(heights, r.number(codePoint+toZ, 0))
		}
	}
	if level(heights...) {
		e.figure = line.figure()
	} else {
		e.figure = dropped{droppedSpace, "POLYLINE"}
	}
	return nil
}

func splineEntity(r *record) figure {
	const codeDegree, codeKnot, codeWeight = 71, 40, 41
	closed := r.integer(codeFlags, 0)&isClosed != 0
	line := readSpline(r, codeDegree, codeKnot, codeWeight, closed)
	if closed {
		return closedLine{line}
	}
	return openLine{line}
}

// readSpline reads an entity or the edge of a hatch, whose codes differ.
func readSpline(r *record, codeDegree, codeKnot, codeWeight int, closed bool) curve {
	const codeStartTangent, codeEndTangent = 12, 13
	controls := r.points(codePoint)
	if len(controls) == 0 {
		return through(r.points(codePoint2), r.optionalPoint(codeStartTangent), r.optionalPoint(codeEndTangent), closed)
	}
	s, err := newSpline(r.integer(codeDegree, 3), r.numbers(codeKnot), r.numbers(codeWeight), controls)
	if err != nil {
		r.fail(r.line, "%v", err)
	}
	return s
}

// solidEntity reads corners that stand in the order of a Z.
func solidEntity(r *record) figure {
	const codeThird, codeFourth = 12, 13
	third := r.point(codeThird)
	fourth := vec{r.number(codeFourth, third.x), r.number(codeFourth+toY, third.y)}
	return solid{straight(r.point(codePoint), r.point(codePoint2), fourth, third)}
}

func (p *parser) label() figure {
	r := &p.record
	l := label{at: r.optionalPoint(codePoint), height: r.number(codeSize, 0), angle: r.number(codeAngle, 0)}
	if r.kind != "MTEXT" {
		l.text = plainText(p.decoded(r.text(codeText)))
		codeVertical := map[string]int{"TEXT": 73, "ATTRIB": 74}[r.kind]
		const codeHorizontal, aligned, fitted = 72, 3, 5
		horizontal := r.integer(codeHorizontal, 0)
		anchored := horizontal != aligned && horizontal != fitted && horizontal|r.integer(codeVertical, 0) != 0
		if _, stated := r.find(codePoint2); stated && anchored {
			l.at = r.point(codePoint2)
		}
		return l
	}
	var text strings.Builder
	for _, t := range r.tags {
		if t.code == codeMoreText {
			text.WriteString(t.value)
		}
	}
	l.text = plainParagraphs(p.decoded(text.String() + r.text(codeText)))
	if along := r.optionalPoint(codePoint2); along != (vec{}) {
		l.angle = along.angle() * (180 / math.Pi)
	}
	return l
}

func (p *parser) insert() figure {
	r := &p.record
	i := insert{
		block: p.name(codeName), at: r.optionalPoint(codePoint), angle: r.number(codeAngle, 0),
		scale:   vec{r.number(codeScaleX, 1), r.number(codeScaleY, 1)},
		columns: max(r.integer(codeColumns, 1), 1), rows: max(r.integer(codeRows, 1), 1),
		step: vec{r.number(codeColumnStep, 0), r.number(codeRowStep, 0)},
	}
	switch {
	case i.block == "":
		r.fail(r.line, "the block's name is missing")
	case i.scale.x == 0 || i.scale.y == 0:
		r.fail(r.line, "a scale is 0")
	}
	return i
}
