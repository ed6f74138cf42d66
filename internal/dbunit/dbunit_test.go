package dbunit

import (
	"fmt"
	"strings"
	"testing"
)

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

func TestParseLength(t *testing.T) {
	single := 1e-6 / float64(float32(1e-9))
	for text, want := range map[string]string{
		"0.25": "250", " -1e3 ": "-1000000", "1000000": "1000000000", "0.0005": "off the layout's grid", "1,5": "not a length", "1e99": "too long",
	} {
		units, err := ParseLength(text, single)
		if err == nil && fmt.Sprint(units) != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %d, %v; want %s", text, units, err, want)
		}
	}
}
