package app

import "strings"

// Code that several commands share gives its advice in the options of align. rewordings has, for each command that lacks
// such an option or gives it another meaning, pairs of a shared phrase and the command's own.
var rewordings = map[string][]string{
	"bowtie2": {
		"unless -o names a file", "unless -S names a file",
		"name a file with -o", "name a file with -S",
		"a new read group with -R", "a new read group with --rg-id",
	},
	"minimap2": {
		"name a file with -o", "name a file with -d", // its only binary output is the index
	},
	"split": {
		", where the main one goes unless -o names a file", "",
		"--ignore-names with -p pairs reads by order alone, and -U without -p keeps them single",
		"end the names of mates in /1 and /2, or put the mates in two files and split each",
	},
}

// A rewordedError has other words than its cause, and the same exit code.
type rewordedError struct {
	cause error
	words *strings.Replacer
}

func (e rewordedError) Error() string { return e.words.Replace(e.cause.Error()) }

func (e rewordedError) Unwrap() error { return e.cause }

// reword makes the advice in an error fit the command.
func (c *command) reword(err error) error {
	if err == nil {
		return nil
	}
	return rewordedError{err, strings.NewReplacer(rewordings[c.name]...)}
}

// alignerHabits advises those who come from bwa, bowtie, bowtie2 and minimap2. With outputs false, the command writes no records.
func alignerHabits(outputs bool) map[string]string {
	const (
		asBWA    = "for a command line of bwa mem, run fmalign mem"
		noTuning = "there is nothing to tune: the default mode adapts its search to each read"
		group    = `give the whole read group with -R '@RG\tID:id\tSM:sample'`
	)
	habits := map[string]string{
		"--12": "name interleaved reads as a plain argument, with -p",
		"-P":   asBWA, "-c": asBWA, "-w": asBWA, "-d": asBWA, "-r": asBWA, "-y": asBWA, "-D": asBWA, "-W": asBWA,
		"-f":                     "FASTA and FASTQ are told by their content",
		"-n":                     "allow mismatches with -v K, or edits with -e K",
		"-@":                     "threads are -t N",
		"--local":                "local alignment is the default mode",
		"--rg":                   group,
		"--rg-id":                group,
		"--very-sensitive":       noTuning,
		"--very-sensitive-local": noTuning,
		"--sensitive":            noTuning,
		"--fast":                 noTuning,
	}
	if outputs {
		habits["-S"] = "SAM goes to stdout, or to the file named with -o FILE; " + asBWA
		habits["--sam"] = "SAM is the default output"
		habits["--un-conc"] = "use --un FILE, with % for the mate number"
		habits["--al-conc"] = "use --al FILE, with % for the mate number"
	}
	return habits
}
