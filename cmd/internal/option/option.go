// Package option declares command-line options, parses them as users type them,
// and describes them to urfave/cli for the help and the manual page.
package option

import (
	"errors"
	"flag"
	"fmt"
	"slices"
	"strings"
)

// A UsageError is a fault in the command line, as opposed to a failed run.
type UsageError struct{ error }

// Errorf formats a [UsageError].
func Errorf(format string, args ...any) error {
	return UsageError{fmt.Errorf(format, args...)}
}

// IsUsageError reports whether err is or wraps a [UsageError].
func IsUsageError(err error) bool {
	return errors.As(err, new(UsageError))
}

// An Option is a cli.Flag that stores its value as it is parsed. Its exported
// fields feed the help, the manual page and the completion scripts.
type Option struct {
	Short   string   // "-t", or empty
	Long    string   // "--threads"
	Value   string   // "N"; empty for a switch
	Choices []string // the values allowed, if they are few
	Usage   string
	Heading string // starts a group in the help
	Hidden  bool   // known, but left out of the help

	set        func(value string) error
	numberHint string
	// aliases are further spellings, which the help leaves out.
	aliases []string
	// refusal, unless empty, says why the option is not taken.
	refusal string
	// values has each different one that the command line held.
	values           []string
	repeats, ignored bool
	// mayTakeValue says that a switch may be given a value after "=".
	mayTakeValue bool
	// abbreviable says that any start of a long spelling will do, if no other such option has it.
	abbreviable bool
}

// Func declares an option that passes each of its values to set. The spelling
// is as the help shows it: "-t, --threads N", or "--sort" for a switch.
func Func(spelling, usage string, set func(value string) error) *Option {
	o := &Option{Usage: usage, set: set}
	if short, rest, found := strings.Cut(spelling, ", "); found {
		o.Short, spelling = short, rest
	}
	o.Long, o.Value, _ = strings.Cut(spelling, " ")
	return o
}

// Under puts a heading above the option in the help.
func (o *Option) Under(heading string) *Option {
	o.Heading = heading
	return o
}

// Repeatable says that each of several values counts.
func (o *Option) Repeatable() *Option {
	o.repeats = true
	return o
}

// Ignored declares another program's option that has no bearing on the result.
func Ignored(spelling string) *Option {
	o := Func(spelling, "ignored", func(string) error { return nil })
	o.ignored = true
	return o
}

// Refused declares options of another program that cannot be honoured, so that they are refused by name. Blanks part the spellings.
func Refused(spellings, reason string) (options List) {
	for spelling := range strings.FieldsSeq(spellings) {
		options = append(options, &Option{Long: spelling, Hidden: true, refusal: reason})
	}
	return options
}

// Also adds spellings, which the help leaves out.
func (o *Option) Also(spellings ...string) *Option {
	o.aliases = append(o.aliases, spellings...)
	return o
}

// MayTakeValue lets a switch be given a value, which must be attached: "--cs=long".
func (o *Option) MayTakeValue() *Option {
	o.mayTakeValue = true
	return o
}

// Hide leaves the option out of the help.
func (o *Option) Hide() *Option {
	o.Hidden = true
	return o
}

// Then has the option call f once it has stored a value.
func (o *Option) Then(f func()) *Option {
	set := o.set
	o.set = func(value string) error {
		defer f()
		return set(value)
	}
	return o
}

// RefuseNumber makes it an error, with this hint, to follow a switch with a
// number: other programs give the same letter a value.
func (o *Option) RefuseNumber(hint string) *Option {
	o.numberHint = hint
	return o
}

// Spellings lists the ways to write the option, the short one first.
func (o *Option) Spellings() []string {
	if o.Short == "" {
		return []string{o.Long}
	}
	return []string{o.Short, o.Long}
}

// TakesFile reports whether the option's value may name a file or folder.
func (o *Option) TakesFile() bool {
	return strings.Contains(o.Value, "FILE") || o.Value == "INDEX" || o.Value == "DIR"
}

// String gives the spelling that the option was declared with.
func (o *Option) String() string {
	return strings.TrimSpace(strings.Join(o.Spellings(), ", ") + " " + o.Value)
}

// Names gives the long name, without its dashes.
func (o *Option) Names() []string { return []string{strings.TrimPrefix(o.Long, "--")} }

// IsSet reports whether the command line held the option.
func (o *Option) IsSet() bool { return len(o.values) > 0 }

// Apply has nothing to register, since [List.Parse] sets the option.
func (*Option) Apply(*flag.FlagSet) error { return nil }

// A List holds the options of one command.
type List []*Option

func (l List) find(spelling string) *Option {
	for _, o := range l {
		if slices.Contains(o.Spellings(), spelling) || slices.Contains(o.aliases, spelling) {
			return o
		}
	}
	return nil
}

// Abbreviate lets long options be shortened as getopt_long does, but for some that only count in full.
func (l List) Abbreviate(except ...string) {
	for _, o := range l {
		o.abbreviable = !slices.Contains(except, o.Long)
	}
}

// completions returns, of each option that a start may stand for, one spelling.
func (l List) completions(start string) (spellings []string) {
	for _, o := range l {
		all := append(o.Spellings(), o.aliases...)
		if at := slices.IndexFunc(all, func(s string) bool { return strings.HasPrefix(s, start) }); at >= 0 && o.abbreviable {
			spellings = append(spellings, all[at])
		}
	}
	return spellings
}

// Given returns those of the named options that the command line held.
func (l List) Given(spellings ...string) []string {
	return slices.DeleteFunc(slices.Clone(spellings), func(s string) bool { return !l.find(s).IsSet() })
}

// Has says whether an option is spelled so.
func (l List) Has(spelling string) bool { return l.find(spelling) != nil }

// Unheeded returns the ignored options that the command line held, and a warning for each other that lost a value to a later one.
func (l List) Unheeded() (ignored, warnings []string) {
	for _, o := range l {
		name := o.Spellings()[0]
		if o.ignored && o.IsSet() {
			ignored = append(ignored, name)
		} else if len(o.values) > 1 && !o.repeats {
			warnings = append(warnings, fmt.Sprintf("%s is given as %q and as %q; the last one counts", name, o.values[0], o.values[1]))
		}
	}
	return ignored, warnings
}

// Exclusive refuses a command line with more than one option of any group.
func (l List) Exclusive(groups ...[]string) error {
	for _, group := range groups {
		if given := l.Given(group...); len(given) > 1 {
			return Errorf("%s and %s cannot be used together", given[0], given[1])
		}
	}
	return nil
}
