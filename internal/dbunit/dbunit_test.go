package dbunit

import "testing"

func TestSnap(t *testing.T) {
	for stored, want := range map[float64]float64{
		999.9999999999999:                1000,
		1e-6 / float64(float32(1e-9)):    1000,
		1e-6 / float64(float32(2.5e-10)): 4000,
		1e-6 / float64(float32(3e-9)):    1 / 0.003,
		1000.0001:                        1000.0001,
		1000.00123456789:                 1000.00123456789,
	} {
		if got := Snap(stored); got != want {
			t.Errorf("%v became %v, want %v", stored, got, want)
		}
	}
}
