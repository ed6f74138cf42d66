package fracture

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Beam is what the time to write a layout depends on, besides the layout.
type Beam struct {
	// Doses has the dose of each layer. Where several name a layer, the last
	// holds. A layer that none names is not written.
	Doses []Dose
	// Current is in nanoamperes.
	Current float64
	// ShotSettling passes before each shot, and FieldSettling before each field.
	ShotSettling, FieldSettling time.Duration
}

// A Dose is the charge that some layers get.
type Dose struct {
	// Layers are those meant, unless Name is set: then it is those of that name,
	// in any letter case.
	Layers layout.LayerSet
	Name   string
	// Charge is in microcoulombs per square centimetre.
	Charge float64
}

// A WriteTime estimates how long the flat layout takes to write.
type WriteTime struct {
	// Hours is the sum of the three parts below.
	Hours float64 `json:"hours"`
	// BeamHours is dose times area over current. ShotHours and FieldHours are
	// the settling times of all Shots and Fields.
	BeamHours  float64 `json:"beam_hours"`
	ShotHours  float64 `json:"shot_hours"`
	FieldHours float64 `json:"field_hours"`
	// Shots, Fields and Layers count only what has a dose.
	Shots  int64       `json:"shots"`
	Fields int64       `json:"fields"`
	Layers []LayerTime `json:"layers"`
}

// A LayerTime is one layer's share of a WriteTime.
type LayerTime struct {
	Layer string  `json:"layer"`
	Dose  float64 `json:"dose"`
	// Area is in square microns.
	Area  float64 `json:"area_um2"`
	Shots int64   `json:"shots"`
	// Hours are those of the beam and of settling for shots.
	Hours float64 `json:"hours"`
}

const (
	noDose      = "layers without a dose are left out of the write time"
	unusedDose  = "a dose names no layer that has shapes"
	uncutInTime = "the write time has no settling for shapes that are no shots; --snap cuts them"

	// beamSeconds is how long 1 nA takes to give 1 uC/cm2 to a square micron.
	beamSeconds = 1e-5
	// mostBeamValue and its inverse bound doses and currents, which keeps hours finite.
	mostBeamValue = 1e12
)

func (b *Beam) validate() error {
	if b == nil {
		return nil
	}
	inRange := func(v float64) bool { return v >= 1/mostBeamValue && v <= mostBeamValue }
	for _, dose := range b.Doses {
		if !inRange(dose.Charge) {
			return fmt.Errorf("a dose of %v uC/cm2 is not between 1e-12 and 1e12", dose.Charge)
		}
	}
	switch {
	case len(b.Doses) == 0:
		return errors.New("a write time needs a dose")
	case !inRange(b.Current):
		return fmt.Errorf("a current of %v nA is not between 1e-12 and 1e12", b.Current)
	case b.ShotSettling < 0 || b.FieldSettling < 0:
		return errors.New("a settling time is negative")
	}
	return nil
}

// gives reports whether a dose is meant for a layer.
func (s *stage) gives(dose Dose, layer layout.Layer) bool {
	if dose.Name == "" {
		return dose.Layers.Has(layer)
	}
	return slices.ContainsFunc(s.layerNames, func(n *layout.LayerName) bool {
		return !n.Text && n.Covers(layer) && strings.EqualFold(n.Name, dose.Name)
	})
}

// dose returns that of a layer, or 0.
func (s *stage) dose(layer layout.Layer) float64 {
	if s.Beam == nil {
		return 0
	}
	for _, dose := range slices.Backward(s.Beam.Doses) {
		if s.gives(dose, layer) {
			return dose.Charge
		}
	}
	return 0
}

func (s *stage) writeTime(flat map[layout.Layer]exposure) *WriteTime {
	t := &WriteTime{Fields: s.used.exposed(), Layers: []LayerTime{}}
	var all exposure
	layers := s.layers()
	for _, layer := range layers {
		dose := s.dose(layer)
		work := flat[layer]
		if dose == 0 {
			s.Warnings.Add(noDose, 1, func() string { return "layer " + layer.String() })
			continue
		}
		if work.uncut > 0 {
			s.Warnings.Add(uncutInTime, work.uncut, func() string { return "layer " + layer.String() })
		}
		area := finite(work.area / s.header.Unit / s.header.Unit)
		beamHours := finite(dose * area / s.Beam.Current * beamSeconds / time.Hour.Seconds())
		shotHours := float64(float64(work.shots) * s.Beam.ShotSettling.Hours())
		t.BeamHours = finite(t.BeamHours + beamHours)
		t.ShotHours += shotHours
		t.Layers = append(t.Layers, LayerTime{Layer: layer.String(), Dose: dose, Area: area, Shots: work.shots, Hours: beamHours + shotHours})
		all = all.plus(work, weight{1, 1})
	}
	for i, dose := range s.Beam.Doses {
		if !slices.ContainsFunc(layers, func(layer layout.Layer) bool { return s.gives(dose, layer) }) {
			s.Warnings.Add(unusedDose, 1, func() string { return fmt.Sprintf("dose %d, of %v uC/cm2", i+1, dose.Charge) })
		}
	}
	t.Shots = all.shots
	t.FieldHours = float64(float64(t.Fields) * s.Beam.FieldSettling.Hours())
	t.Hours = t.BeamHours + t.ShotHours + t.FieldHours
	return t
}

// finite keeps the area of deeply nested arrays a number that JSON can hold.
func finite(v float64) float64 {
	if math.IsNaN(v) {
		return math.MaxFloat64
	}
	return min(v, math.MaxFloat64)
}
