package option

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Switch declares an option without a value that sets dst.
func Switch(spelling string, dst *bool, usage string) *Option {
	return Const(spelling, dst, true, usage)
}

// Const declares an option without a value that stores value in dst.
func Const[T any](spelling string, dst *T, value T, usage string) *Option {
	return Func(spelling, usage, func(string) error {
		*dst = value
		return nil
	})
}

// Parsed declares an option whose value parse converts.
func Parsed[T any](spelling string, dst *T, parse func(string) (T, error), usage string) *Option {
	return Func(spelling, usage, func(value string) (err error) {
		*dst, err = parse(value)
		return err
	})
}

// Text declares an option whose value is any text but the empty one, which is
// most often an unset shell variable.
func Text(spelling string, dst *string, usage string) *Option {
	return Parsed(spelling, dst, func(value string) (string, error) {
		if value == "" {
			return "", errors.New("the value is empty")
		}
		return value, nil
	}, usage)
}

// Each is Text for an option that may be repeated, and hands each value on.
func Each(spelling, usage string, add func(value string)) *Option {
	var value string
	return Text(spelling, &value, usage).Then(func() { add(value) }).Repeatable()
}

// Texts is Each for a list of the values.
func Texts(spelling string, dst *[]string, usage string) *Option {
	return Each(spelling, usage, func(value string) { *dst = append(*dst, value) })
}

// Int declares an option whose value is a decimal number from low to high.
func Int(spelling string, dst *int, low, high int, usage string) *Option {
	return Parsed(spelling, dst, func(value string) (int, error) { return ParseInt(value, low, high) }, usage)
}

// ParseInt reads a decimal number from low to high.
func ParseInt(value string, low, high int) (int, error) {
	n, err := strconv.Atoi(value)
	if err != nil || n < low || n > high {
		return 0, fmt.Errorf("want a whole number from %d to %d", low, high)
	}
	return n, nil
}

// Choice declares an option whose value is one of the keys of choices.
func Choice[T any](spelling string, dst *T, choices map[string]T, usage string) *Option {
	names := slices.Sorted(maps.Keys(choices))
	o := Parsed(spelling, dst, func(value string) (T, error) {
		choice, ok := choices[strings.ToLower(value)]
		if !ok {
			return choice, fmt.Errorf("want one of %s", strings.Join(names, ", "))
		}
		return choice, nil
	}, usage)
	o.Choices = names
	return o
}

// Size declares an option whose value is a number of bytes, such as 200M or
// 1.5G. The units are powers of 1024.
func Size(spelling string, dst *int64, usage string) *Option {
	return Parsed(spelling, dst, parseSize, usage)
}

func parseSize(value string) (int64, error) {
	digits := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(value), "IB"), "B")
	unit := 1.0
	for i, suffix := range []string{"K", "M", "G", "T"} {
		if rest, found := strings.CutSuffix(digits, suffix); found {
			digits, unit = rest, math.Pow(1024, float64(i+1))
			break
		}
	}
	n, err := strconv.ParseFloat(digits, 64)
	if bytes := n * unit; err == nil && bytes >= 1 && bytes < 1<<62 {
		return int64(bytes), nil
	}
	return 0, errors.New("want a size such as 500M or 4G")
}
