package geom

import "math"

// Reduced returns t with its angle from 0 up to 360, the range that all readers
// of layout files take.
func (t Transform) Reduced() Transform {
	if t.Angle >= 0 && t.Angle < 360 {
		return t
	}
	degrees := math.Mod(t.Angle, 360)
	if degrees < 0 {
		degrees += 360
	}
	return NewTransform(t.Orient.Mirrored(), degrees, t.Scale())
}
