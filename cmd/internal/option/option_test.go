package option

import (
	"os"
	"reflect"
	"strings"
	"testing"
)

type settings struct {
	threads, trim int
	all, paired   bool
	output        string
	memory        int64
	side          int
	operands      []string
}

// parse takes a command line the way the application does.
func parse(line string) (settings, List, error) {
	var s settings
	options := List{
		Int("-t, --threads N", &s.threads, 1, 64, ""),
		Int("-5, --trim5 N", &s.trim, 0, 100, ""),
		Switch("-a, --all", &s.all, ""),
		Switch("-p, --interleaved", &s.paired, "").RefuseNumber("threads are -t"),
		Text("-o, --output FILE", &s.output, ""),
		Size("--memory SIZE", &s.memory, ""),
		Choice("--side SIDE", &s.side, map[string]int{"left": 1, "right": 2}, ""),
	}
	operands, err := options.Parse(strings.Fields(line), map[string]string{"-S": "use -o"})
	s.operands = operands
	return s, options, err
}

func TestSpellingsAndPlaces(t *testing.T) {
	for line, want := range map[string]settings{
		"-t4":                    {threads: 4},
		"-t 4":                   {threads: 4},
		"-t=4":                   {threads: 4},
		"--threads 4":            {threads: 4},
		"--threads=4":            {threads: 4},
		"-t 010":                 {threads: 10},
		"-t2 --threads 3":        {threads: 3},
		"-5 3":                   {trim: 3},
		"-53":                    {trim: 3},
		"-apt4":                  {all: true, paired: true, threads: 4},
		"-ao x":                  {all: true, output: "x"},
		"-o -":                   {output: "-"},
		"-o=--all":               {output: "--all"},
		"--output=a=b,c":         {output: "a=b,c"},
		"--side LEFT":            {side: 1},
		"--memory 1.5G":          {memory: 3 << 29},
		"--memory 200mb":         {memory: 200 << 20},
		"--memory 2KiB":          {memory: 2048},
		"--memory 512":           {memory: 512},
		"x -t4 - -a z":           {threads: 4, all: true, operands: []string{"x", "-", "z"}},
		"x -- -t4 -- --all help": {operands: []string{"x", "-t4", "--", "--all", "help"}},
	} {
		if got, _, err := parse(line); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v; want %+v", line, got, err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for line, want := range map[string]string{
		"-t":           "-t needs a value: -t N",
		"-o --all":     "-o needs a value",
		"-t x":         `-t "x": want a whole number from 1 to 64`,
		"-t 0":         "from 1 to 64",
		"-t x --zebra": "unknown option --zebra",
		"-t x -5 y":    `-t "x"`,
		"-t 0x10":      "from 1 to 64",
		"--output=":    "empty",
		"--all=false":  "--all takes no value",
		"--memory 4X":  "want a size",
		"--memory NaN": "want a size",
		"--memory -1G": "want a size",
		"--side up":    "want one of left, right",
		"--thraeds 4":  "did you mean --threads?",
		"-output x":    "did you mean --output?",
		"-memroy 4G":   "did you mean --memory?",
		"-aé":          "unknown option -é",
		"-S x":         "unknown option -S: use -o",
		"-p 8":         "threads are -t",
		"-p58":         "threads are -t",
	} {
		if _, _, err := parse(line); !IsUsageError(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want a usage error with %q", line, err, want)
		}
	}
}

func TestNoHintForWhatIsNotATypo(t *testing.T) {
	if _, _, err := parse("--zebra"); err == nil || err.Error() != "unknown option --zebra" {
		t.Errorf("got %v", err)
	}
}

func TestFileNamedLikeANumber(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("8", nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if got, _, err := parse("-p 8"); err != nil || !got.paired || len(got.operands) != 1 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestExclusive(t *testing.T) {
	_, options, err := parse("--all -t2")
	if err != nil {
		t.Fatal(err)
	}
	if err := options.Exclusive([]string{"-a", "-p"}); err != nil {
		t.Error(err)
	}
	if err := options.Exclusive([]string{"-a", "-p", "-t"}); !IsUsageError(err) || !strings.HasPrefix(err.Error(), "-a and -t") {
		t.Errorf("got %v", err)
	}
}
