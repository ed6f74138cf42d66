package textfile

import (
	"fmt"
	"strconv"
	"strings"
)

// A Decimal is an exact number, counted in millionths.
type Decimal int64

// One is the Decimal 1.
const One Decimal = 1e6

// Limit is what ParseDecimal keeps below, so that a sum of a few cannot overflow.
const Limit = 1e12 * One

const places = 6

// ParseDecimal reads a number such as 12, -0.032 or 3.2e-2.
func ParseDecimal(word string) (Decimal, error) {
	digits := word
	shift := places
	negative := strings.HasPrefix(word, "-")
	if negative || strings.HasPrefix(word, "+") {
		digits = word[1:]
	}
	if e := strings.IndexAny(digits, "eE"); e >= 0 {
		exponent, err := strconv.ParseInt(digits[e+1:], 10, 16)
		if err != nil {
			return 0, notNumber(word)
		}
		digits = digits[:e]
		shift += int(exponent)
	}
	whole, fraction, _ := strings.Cut(digits, ".")
	if whole == "" && fraction == "" {
		return 0, notNumber(word)
	}
	var value Decimal
	kept := len(whole) + shift // digits down to the millionths
	for i := range max(len(whole)+len(fraction), kept) {
		digit := byte(0)
		if i < len(whole) {
			digit = whole[i] - '0'
		} else if i-len(whole) < len(fraction) {
			digit = fraction[i-len(whole)] - '0'
		}
		switch {
		case digit > 9:
			return 0, notNumber(word)
		case i >= kept && digit > 0:
			return 0, fmt.Errorf("%.40q has more than %d decimals", word, places)
		case i < kept && value >= Limit/10:
			return 0, fmt.Errorf("%.40q is too large", word)
		case i < kept:
			value = value*10 + Decimal(digit)
		}
	}
	if negative {
		value = -value
	}
	return value, nil
}

func notNumber(word string) error {
	if strings.Contains(word, ",") {
		return fmt.Errorf("%.40q is not a number; write it with a decimal point and no commas", word)
	}
	return fmt.Errorf("%.40q is not a number", word)
}

// String has no more decimals than the number needs.
func (d Decimal) String() string {
	if d < 0 {
		return "-" + (-d).String()
	}
	whole := strconv.FormatInt(int64(d/One), 10)
	if d%One == 0 {
		return whole
	}
	return whole + "." + strings.TrimRight(strconv.FormatInt(int64(One+d%One), 10)[1:], "0")
}
