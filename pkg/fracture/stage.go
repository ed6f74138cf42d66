package fracture

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/parallel"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/fracture/internal/field"
	"github.com/oasispipe/oasispipe/pkg/fracture/internal/shot"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// batchWeight is how many points wait to be cut on all cores, with
	// recordWeight for each record.
	batchWeight, recordWeight = 64 << 10, 32
	// cacheBytes is about how much is kept of plans. When it is full, all are
	// forgotten, which costs time and changes no shot.
	cacheBytes = 24 << 20
)

// A stage is one run of Monotone or Rectmap.
type stage struct {
	Options
	ctx        context.Context
	dst        layout.Sink
	toShots    bool // it is Rectmap
	header     *layout.Header
	layerNames []*layout.LayerName
	started    bool // the first cell has come
	// reading is the cell that is coming in, and cell the one that is being cut.
	reading, cell string
	// earlierGrid is that on which the stage before has cut.
	earlierGrid field.Grid

	// stored is what waits to be merged or flattened, and storing says that more may come.
	stored  *store.Layout
	storing bool
	// unmerged says that merging, here or before, has left shapes out.
	unmerged bool
	// mergedApart says that merging, here or before, has left placed cells out.
	mergedApart bool
	hasNotes    bool // the stored cells hold notes

	// members are the first of the expected pieces of one polygon.
	members  []*layout.Element
	expected int64

	jobs   []*job
	weight int
	plans  map[string]*cachedPlan
	cached int // bytes
	// buckets hold the shapes of the current cell under Options.Meander.
	buckets *field.Buckets

	ledgers map[layout.Layer]*ledger
	flat    flatTally
	used    usedFields
}

type cachedPlan struct {
	figure shot.Figure // until it is planned
	*shot.Plan
	err error
}

func run(s *stage, src layout.Source) (Report, error) {
	if err := s.validate(); err != nil {
		return Report{}, err
	}
	s.Axis = cmp.Or(s.Axis, layout.AxisX)
	s.plans = map[string]*cachedPlan{}
	s.ledgers = map[layout.Layer]*ledger{}
	s.used.memory = s.Memory
	err := s.cutAll(src)
	if s.stored != nil {
		err = errors.Join(err, s.stored.Close(), s.closeBuckets())
	}
	return s.report(), err
}

func (s *stage) cutAll(src layout.Source) error {
	if err := layout.Copy(layout.SinkFunc(s.take), src); err != nil {
		return err
	}
	if err := s.endPolygon(); err != nil {
		return err
	}
	if s.storing {
		s.storing = false
		if err := s.cutStored(); err != nil {
			return err
		}
	}
	if err := s.flush(); err != nil {
		return err
	}
	return s.handOnCounts()
}

// take takes the next record of the input.
func (s *stage) take(record layout.Record) error {
	if err := s.ctx.Err(); err != nil {
		return err
	}
	switch r := record.(type) {
	case *layout.Element:
		if !r.Kind.HasArea() {
			break
		}
		if err := boolean.CheckOutline(s.Memory, len(r.Points), r.At[0]); err != nil {
			return &layout.InputError{Offset: -1, Cell: s.reading, Layer: &r.Layer, Err: err}
		}
	case *layout.Header:
		s.header = r
	case *layout.LayerName:
		s.layerNames = append(s.layerNames, r)
	case *layout.Note:
		switch {
		case r.Tag == tagRules && !s.started:
			return s.inheritRules(r.Data)
		case r.Tag == tagLayer:
			s.inheritLayer(r.Data)
			return nil
		case r.Tag == tagField:
			return s.inheritField(r.Data)
		}
	case *layout.Cell:
		s.reading = r.Name
		if !s.started {
			if err := s.start(); err != nil {
				return err
			}
		}
	}
	if s.storing {
		return s.store(record)
	}
	return s.route(record)
}

// start settles the rules before the first cell.
func (s *stage) start() error {
	s.started = true
	if s.header == nil {
		return errors.New("the layout has no header before its first cell")
	}
	if err := s.validateTogether(); err != nil {
		return err
	}
	if !s.Merge && s.Field == 0 {
		return s.handOnRules()
	}
	if s.Merge {
		s.unmerged = false
		if shard := s.header.Shard; shard.Count > 1 {
			s.Warnings.Add(mergedShard, 1, func() string { return fmt.Sprintf("shard %d/%d", shard.Index, shard.Count) })
		}
	}
	s.stored = store.New(store.Options{Memory: s.Memory, Limits: s.Limits, Warnings: s.Warnings})
	s.storing = true
	return s.stored.Write(s.header)
}

// route queues a record as a job, or with the other pieces of its polygon.
func (s *stage) route(record layout.Record) error {
	if taken, err := s.gather(record); taken || err != nil {
		return err
	}
	switch r := record.(type) {
	case *layout.Cell:
		s.cell = r.Name
	case *layout.Separator:
		s.keepRun()
		return nil
	case *layout.Element:
		if r.Kind.HasArea() {
			return s.queueShape(r, false)
		}
	}
	return s.pass(record)
}

// gather collects the pieces of each polygon, and reports whether it has taken the record.
func (s *stage) gather(record layout.Record) (taken bool, err error) {
	e, isElement := record.(*layout.Element)
	if isElement && s.expected > 0 && e.Piece != 0 && (e.Kind == layout.Rect || e.Kind == layout.Polygon) {
		// Another stage may have dropped or moved pieces since the note was made.
		if len(s.members) == 0 || travelTogether(s.members[0], e) {
			return true, s.addMember(e)
		}
	}
	if err := s.endPolygon(); err != nil {
		return false, err
	}
	note, isNote := record.(*layout.Note)
	if !isNote || note.Tag != tagPolygon {
		return false, nil
	}
	data := noteReader(note.Data)
	s.expected = data.next()
	return true, nil
}

func (s *stage) addMember(e *layout.Element) error {
	if len(s.members) > 0 {
		// The first member's positions stand for all.
		short := *e
		short.At = slices.Clone(e.At[:1])
		short.Rep = nil
		e = &short
	}
	s.members = append(s.members, e)
	s.weight += len(e.Points) + recordWeight
	s.expected--
	if s.expected > 0 {
		return nil
	}
	return s.endPolygon()
}

func (s *stage) endPolygon() error {
	members := s.members
	s.members = nil
	s.expected = 0
	switch {
	case members == nil:
		return nil
	case s.storing:
		return s.stored.Write(rejoined(members))
	}
	return s.queue(&job{members: members}, members[0])
}

// travelTogether reports whether each copy of b lies in the same place beside a
// copy of a, on the same layer and with the same properties.
func travelTogether(a, b *layout.Element) bool {
	if a.Layer != b.Layer || len(a.At) != len(b.At) {
		return false
	}
	offset := b.At[0].Sub(a.At[0])
	for i, at := range a.At {
		if at.Add(offset) != b.At[i] {
			return false
		}
	}
	if a.Rep == b.Rep && len(a.Props)+len(b.Props) == 0 {
		return true
	}
	encode := func(e *layout.Element) []byte {
		return wire.AppendRepetition(wire.AppendShape(nil, &layout.Shape{Kind: layout.Rect, Props: e.Props}), e.Rep)
	}
	return bytes.Equal(encode(a), encode(b))
}

// keepRun keeps the rectangles before a separator in one run, so that mapping
// them again changes only their symbols.
func (s *stage) keepRun() {
	isRect := func(j *job) bool { return len(j.members) == 1 && j.members[0].Kind == layout.Rect && !j.endsRun }
	n := len(s.jobs) - 1
	if n < 0 || !isRect(s.jobs[n]) {
		return
	}
	last := s.jobs[n]
	for n--; n >= 0 && isRect(s.jobs[n]) && travelTogether(last.members[0], s.jobs[n].members[0]); n-- {
		s.jobs[n].runsOn = true
	}
	last.endsRun = true
}

// pass queues a record that stays as it is.
func (s *stage) pass(record layout.Record) error {
	e, _ := record.(*layout.Element)
	return s.queue(&job{record: record}, e)
}

// queue adds a job, whose size is mostly that of e, which may be nil.
func (s *stage) queue(j *job, e *layout.Element) error {
	// A run of rectangles may take a batch to twice its size, to stay in one.
	room := batchWeight
	if n := len(s.jobs) - 1; n >= 0 && len(s.jobs[n].members) == 1 && s.jobs[n].members[0].SymbolBits != 0 && !s.jobs[n].endsRun {
		room *= 2
	}
	if s.weight >= room {
		if err := s.flush(); err != nil {
			return err
		}
	}
	j.cell = s.cell
	s.jobs = append(s.jobs, j)
	s.weight += recordWeight
	if e != nil {
		s.weight += len(e.At) + len(e.Points)
		if e.Rep != nil {
			s.weight += len(e.Rep.Offsets)
		}
		// Trapezoids are cut to size one by one, so a long edge weighs much.
		if s.MaxShot > 0 && e.Kind != layout.Rect {
			size := e.Bounds().Size()
			s.weight += int(min((size.X+size.Y)/s.MaxShot, batchWeight))
		}
	}
	return nil
}

// flush does the jobs and writes their results in order.
func (s *stage) flush() error {
	if err := s.ctx.Err(); err != nil {
		return err
	}
	jobs := s.jobs
	rules := s.rules()
	s.jobs, s.weight = nil, 0
	each := func(n int, work func(int)) { parallel.Each(n, func(_ *struct{}, i int) { work(i) }) }
	each(len(jobs), func(i int) { s.prepare(jobs[i], rules) })
	fresh := s.lookUp(jobs)
	each(len(fresh), func(i int) {
		p := fresh[i]
		p.Plan, p.err = rules.Make(p.figure)
		p.figure = shot.Figure{}
	})
	each(len(jobs), func(i int) { s.cut(jobs[i]) })
	for _, p := range fresh {
		if p.err == nil {
			s.cached += 400 + 80*(len(p.Shots)+len(p.Parts)) + 32*p.Rest.Size()
		}
	}
	if s.cached > cacheBytes {
		s.plans = map[string]*cachedPlan{}
		s.cached = 0
	}
	for _, j := range jobs {
		if j.err != nil {
			return j.failure()
		}
		if err := s.write(j); err != nil {
			return err
		}
	}
	return nil
}

// lookUp gives each figure its plan, and returns those that are yet to be made.
func (s *stage) lookUp(jobs []*job) (fresh []*cachedPlan) {
	for _, j := range jobs {
		for i := range j.figures {
			f := &j.figures[i]
			if f.plan != nil {
				continue
			}
			f.plan = s.plans[f.key]
			if f.plan == nil {
				f.plan = &cachedPlan{figure: f.standard}
				s.plans[f.key] = f.plan
				fresh = append(fresh, f.plan)
				s.cached += len(f.key)
				j.planned = true
			}
		}
	}
	return fresh
}
