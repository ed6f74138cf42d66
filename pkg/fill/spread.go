package fill

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/even"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/place"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/sites"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// tilePitches is the side of a tile, in pitches, where the rule gives none.
	tilePitches = 20
	// Only single placements go into a list, which GDSII unfolds.
	listUnder = 2
	// uprightTypes leave out skewed lattices, whose AREFs some tools misread.
	uprightTypes = reptype.Set(1<<(reptype.ListOnGrid+1)-1) &^ (1<<reptype.Lattice | 1<<reptype.Line)
)

// evenTile returns the side of the tiles that the rule levels.
func (r *Rule) evenTile() int64 {
	if r.Tile > 0 {
		return r.Tile
	}
	var pitch int64
	for _, p := range r.patterns() {
		pitch = max(pitch, p.Pitch.X, p.Pitch.Y)
	}
	tile := tilePitches * pitch
	if r.Window > 0 {
		tile = min(tile, max(r.step(), pitch))
	}
	return tile
}

// fillEvenly carries out a rule with the objective Even, and those that join its cells.
func fillEvenly(jobs []*job) error {
	lead := jobs[0]
	passes, err := layPasses(jobs)
	if err != nil {
		return lead.about(err)
	}
	for n, j := range jobs {
		if j.Area != lead.Area {
			return j.about(fmt.Errorf("its area is not that of layer %s, whose cells it joins", lead.label()))
		}
		for _, other := range jobs {
			j.together = append(j.together, other.FillLayer)
		}
		for _, pass := range passes {
			if size := footprint(pass.Cells, n); size != (geom.Point{}) {
				j.free = append(j.free, pass.Free.Centred(size))
			}
		}
	}
	if err := surveyAll(jobs); err != nil {
		return err
	}
	separate(passes)
	a := &addition{}
	for _, choice := range spread(jobs, passes) {
		if err := a.addCells(jobs, passes[choice.Pass], choice); err != nil {
			return lead.about(err)
		}
	}
	lead.added = append(lead.added, a)
	return lead.about(lead.price([]*addition{a}))
}

// layPasses gathers the cells that have the same sites and layers, largest first.
func layPasses(jobs []*job) (passes []even.Pass, err error) {
	type kind struct {
		lattice sites.Pattern
		layers  string
	}
	var kinds []kind
	for k, lattice := range jobs[0].patterns() {
		lattice.Size = geom.Point{}
		var cell even.Cell
		own := kind{lattice: lattice}
		for _, j := range jobs {
			size := j.patterns()[k].Size
			cell = append(cell, size)
			own.layers += fmt.Sprint(size.X > 0)
		}
		if !slices.Contains(kinds, own) {
			kinds = append(kinds, own)
			passes = append(passes, even.Pass{})
		}
		pass := &passes[slices.Index(kinds, own)]
		pass.Cells = append(pass.Cells, cell)
	}
	for k, kind := range kinds {
		pattern := kind.lattice
		for n := range jobs {
			pattern.Size = larger(pattern.Size, footprint(passes[k].Cells, n))
		}
		passes[k].Free, err = jobs[0].newSites(pattern)
		if err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(passes, func(a, b even.Pass) int { return largerFirst(a.Free.Pattern, b.Free.Pattern) })
	return passes, nil
}

// footprint returns the size of the box around all shapes of the n-th layer.
func footprint(cells []even.Cell, n int) (size geom.Point) {
	for _, cell := range cells {
		size = larger(size, cell[n])
	}
	return size
}

func larger(a, b geom.Point) geom.Point { return geom.Pt(max(a.X, b.X), max(a.Y, b.Y)) }

// separate blocks each pass around the free sites of the passes before it, by the
// widest gap that a layer has in either. The passes are then independent.
func separate(passes []even.Pass) {
	gap := func(pass even.Pass) (widest int64) {
		for n := range pass.Cells[0] {
			if size := footprint(pass.Cells, n); size != (geom.Point{}) {
				widest = max(widest, pass.Free.Centred(size).Gap())
			}
		}
		return widest
	}
	for k, pass := range passes {
		for _, later := range passes[k+1:] {
			later.Free.BlockAround(pass.Free, max(gap(pass), gap(later)))
		}
	}
}

// spread chooses the fill, and notes what the gauges could reach.
func spread(jobs []*job, passes []even.Pass) []even.Choice {
	var layers []even.Layer
	limits := map[*gauge]*even.Limit{}
	for _, j := range jobs {
		layer := even.Layer{Design: j.tiles.before}
		for _, g := range []*gauge{j.windows, j.die} {
			if g == nil {
				continue
			}
			limit := &even.Limit{Frame: g.Frame, Design: g.before}
			limit.Bounds.Least, limit.Bounds.Most = g.aims(0)
			limit.Aim.Least, limit.Aim.Most = g.aims(j.Margin)
			limits[g] = limit
			layer.Limits = append(layer.Limits, limit)
		}
		layers = append(layers, layer)
	}
	choices := even.Spread(jobs[0].tiles.Frame, passes, layers, jobs[0].Max)
	for g, limit := range limits {
		g.reach = limit.Reach
	}
	return choices
}

// addCells places a cell on its sites, and counts its shapes.
func (a *addition) addCells(jobs []*job, pass even.Pass, choice even.Choice) error {
	lead, cell := jobs[0], pass.Cells[choice.Cell]
	types := cmp.Or(reptype.Set(lead.Types), uprightTypes)&uprightTypes | 1<<reptype.Reuse
	packer := place.Packer{Free: choice.Sites.Clone(), Types: types, ListUnder: listUnder, Room: lead.spareBytes()}
	packer.Pack()
	fill := packer.Fill()
	if err := lead.hold(&fill); err != nil {
		return err
	}
	var content []*layout.Element
	for n, j := range jobs {
		if cell[n] == (geom.Point{}) {
			continue
		}
		shape := rectangle(j.FillLayer, cell[n])
		inset := choice.Sites.Inset(cell[n])
		content = append(content, &layout.Element{Shape: shape, At: []geom.Point{inset}})
		a.flat = append(a.flat, onGroups(shape, &fill, inset))
		j.count(choice.Sites.Centred(cell[n]), pass.Free.Count())
		j.integers += fill.Integers()
	}
	placement := layout.Shape{Kind: layout.Placement, Cell: lead.define(a, content, choice.Sites.Size)}
	a.top = append(a.top, onGroups(placement, &fill, geom.Point{}))
	return nil
}

// define adds a fill cell unless that has been done, and returns its name. The
// content stands in the middle of a site. The name tells it, since a foundry
// merges the cells of its customers by name.
func (c *chip) define(a *addition, content []*layout.Element, site geom.Point) string {
	first := content[0]
	base := fmt.Sprintf("FILL_%d_%d_%s", first.Layer.Number, first.Layer.Type, sizeName(first.Size))
	if len(content) > 1 {
		sum := crc32.NewIEEE()
		for _, e := range content {
			_, _ = fmt.Fprint(sum, e.Layer, e.Size, e.At)
		}
		base += fmt.Sprintf("_%08X", sum.Sum32())
	} else if site != first.Size {
		base += "_IN_" + sizeName(site)
	}
	name := base
	for k := 2; c.Node(name) != nil && !c.stripper.drops(name); k++ {
		name = fmt.Sprint(base, "_", k)
	}
	if !c.fillCells[name] {
		c.fillCells[name] = true
		a.cells = append(a.cells, &layout.Cell{Name: name})
		for _, e := range content {
			a.cells = append(a.cells, e)
		}
	}
	return name
}

func sizeName(size geom.Point) string {
	if size.X == size.Y {
		return fmt.Sprint(size.X)
	}
	return fmt.Sprintf("%dX%d", size.X, size.Y)
}
