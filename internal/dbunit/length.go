package dbunit

import (
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strings"
)

var decimal = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?$`)

// ParseLength turns microns, of either sign, into database units.
func ParseLength(text string, unit float64) (int64, error) {
	text = strings.TrimSpace(text)
	unit = Snap(unit)
	if !decimal.MatchString(text) {
		return 0, fmt.Errorf("%q is not a length in microns, such as 0.25", text)
	}
	exact, _, err := big.ParseFloat(text, 10, 128, big.ToNearestEven)
	if err != nil {
		return 0, fmt.Errorf("%q: %w", text, err)
	}
	exact.Mul(exact, big.NewFloat(unit))
	rounded, _ := new(big.Float).Add(exact, big.NewFloat(float64(exact.Sign())/2)).Int64()
	if rounded > 1<<60 || rounded < -1<<60 {
		return 0, fmt.Errorf("%s um is too long", text)
	}
	// The tolerance is for units that a float cannot state exactly.
	off, _ := exact.Sub(exact, new(big.Float).SetInt64(rounded)).Float64()
	if math.Abs(off) > 1e-6 {
		return 0, fmt.Errorf("%s um is off the layout's grid of %g um", text, 1/unit)
	}
	return rounded, nil
}
