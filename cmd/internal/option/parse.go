package option

import (
	"os"
	"slices"
	"strings"

	"github.com/xrash/smetrics"
)

// Parse sets the options that args hold, and returns the operands. Left to itself,
// urfave/cli takes an option after a file for a file, and refuses "-t4".
//
// Habits maps the spelling of another program's option to advice.
func (l List) Parse(args []string, habits map[string]string) (operands []string, err error) {
	s := scanner{options: l, habits: habits, rest: args}
	for len(s.rest) > 0 {
		switch arg := s.take(); {
		case arg == "--":
			operands, s.rest = append(operands, s.rest...), nil
		case strings.HasPrefix(arg, "--"):
			err = s.long(arg)
		case strings.HasPrefix(arg, "-") && arg != "-":
			err = s.bundle(arg)
		default:
			operands = append(operands, arg)
		}
		if err != nil {
			return nil, err
		}
	}
	return operands, s.refusal
}

type scanner struct {
	options List
	habits  map[string]string
	rest    []string // arguments not yet read
	refusal error    // of the first bad value, which waits: a misspelled option may be its cause
}

func (s *scanner) take() string {
	arg := s.rest[0]
	s.rest = s.rest[1:]
	return arg
}

func (s *scanner) long(arg string) error {
	name, value, attached := strings.Cut(arg, "=")
	if s.options.find(name) == nil && name != "--" {
		switch whole := s.options.completions(name); len(whole) {
		case 0:
		case 1:
			name = whole[0]
		default:
			return Errorf("%s is ambiguous: it may be %s", name, strings.Join(whole, ", "))
		}
	}
	o := s.options.find(name)
	switch {
	case o == nil:
		return s.unknown(name, name)
	case o.refusal != "":
		return o.refuse(name)
	case attached && o.Value == "" && !o.mayTakeValue:
		return Errorf("%s takes no value", name)
	}
	return s.accept(o, name, value, attached)
}

func (o *Option) refuse(name string) error { return Errorf("%s is refused: %s", name, o.refusal) }

// bundle reads short options written together, as in "-aqt4".
func (s *scanner) bundle(arg string) error {
	// "-output" would otherwise be read as "-o utput".
	if name, _, _ := strings.Cut(arg, "="); s.options.find("-"+name) != nil {
		return Errorf("unknown option %s; did you mean -%s?", name, name)
	}
	for i, letter := range arg[1:] {
		name := "-" + string(letter)
		o := s.options.find(name)
		if o == nil {
			return s.unknown(name, arg)
		}
		if o.refusal != "" {
			return o.refuse(name)
		}
		tail := arg[i+2:]
		if o.Value != "" {
			return s.accept(o, name, strings.TrimPrefix(tail, "="), tail != "")
		}
		if o.numberHint != "" && s.numberFollows(tail) {
			return Errorf("%s takes no number: %s", name, o.numberHint)
		}
		s.set(o, "")
	}
	return nil
}

func (s *scanner) accept(o *Option, name, value string, attached bool) error {
	if o.Value != "" && !attached {
		// In "-o --sort" the file name is missing; "-o=--sort" names such a file.
		if len(s.rest) == 0 || s.options.find(s.rest[0]) != nil {
			return Errorf("%s needs a value: %s %s", name, name, o.Value)
		}
		value = s.take()
	}
	s.set(o, value)
	return nil
}

func (s *scanner) set(o *Option, value string) {
	if !slices.Contains(o.values, value) {
		o.values = append(o.values, value)
	}
	if err := o.set(value); err != nil && s.refusal == nil {
		s.refusal = Errorf("%s %q: %w", o.Spellings()[0], value, err)
	}
}

func (s *scanner) numberFollows(tail string) bool {
	if tail != "" || len(s.rest) == 0 {
		return isNumber(tail)
	}
	_, err := os.Stat(s.rest[0])
	return isNumber(s.rest[0]) && err != nil
}

func isNumber(s string) bool {
	return s != "" && strings.Trim(s, "0123456789") == ""
}

// unknown refuses the option name, which was typed as part of arg.
func (s *scanner) unknown(name, arg string) error {
	var names []string
	for _, o := range s.options {
		if !o.Hidden {
			names = append(names, o.Names()...)
		}
	}
	if advice, ok := s.habits[name]; ok {
		return Errorf("unknown option %s: %s", name, advice)
	}
	if match := Closest(names, strings.TrimLeft(arg, "-")); match != "" {
		return Errorf("unknown option %s; did you mean --%s?", arg, match)
	}
	return Errorf("unknown option %s", name)
}

// Closest returns the name that typed is likely a misspelling of, or "".
func Closest(names []string, typed string) string {
	const prefixBoostAbove, prefixLength = 0.7, 4 // Winkler's own constants
	if len(typed) < 2 {
		return ""
	}
	closest, best := "", 0.8
	for _, name := range names {
		if score := smetrics.JaroWinkler(name, strings.ToLower(typed), prefixBoostAbove, prefixLength); score > best {
			closest, best = name, score
		}
	}
	return closest
}
