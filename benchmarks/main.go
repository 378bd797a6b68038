// Benchmarks races fmalign against the aligners on PATH, on one core, and prints
// time, memory and accuracy as Markdown. It makes its data from Debian packages.
//
//	go run ./benchmarks [options] [WORKLOAD or SET ...]
package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

type options struct {
	fmalign, base, peers, plot, reads, page string
	runs                                    int
	prepare                                 bool
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("benchmarks: ")
	var o options
	flag.StringVar(&o.fmalign, "fmalign", "", "the `program` to measure (default: build ./cmd/fmalign)")
	flag.StringVar(&o.base, "base", "", "also race this git `revision` of fmalign, and compare the records of the two")
	flag.StringVar(&o.peers, "peers", "", "comma-separated `names` of peers, or none (default: those on PATH, but for bowtie2, which is slow)")
	flag.StringVar(&o.plot, "plot", "", "SVG `file` for the plot of ratios (default: ratios.svg in the data folder)")
	flag.StringVar(&o.reads, "reads", "", "race on your own human pairs, in two comma-separated FASTQ `files`, as the workload \"own\"")
	flag.StringVar(&o.page, "page", "", "run the published workloads, and write their tables into this Markdown `file`")
	flag.BoolVar(&o.prepare, "prepare", false, "only make the data and the peers' indexes, which need no idle machine")
	flag.IntVar(&o.runs, "runs", 1, "take the best time of `N` runs")
	flag.Usage = usage
	flag.Parse()
	if err := run(o, flag.Args()); err != nil {
		log.Fatal(err)
	}
}

func usage() {
	fmt.Fprint(os.Stderr, "Usage: go run ./benchmarks [options] [WORKLOAD or SET ...]\n\n")
	flag.PrintDefaults()
	fmt.Fprint(os.Stderr, "\nData is kept in $FMALIGN_BENCH_DATA, or in benchmarks/data.\n",
		"Each workload is in the set named beside it, and in the set \"all\".\n\n")
	for _, w := range workloads {
		fmt.Fprintf(os.Stderr, "  %-10s %-9s %s\n", w.name, w.set, w.about)
	}
}

func run(o options, names []string) error {
	chosen, err := chooseWorkloads(names, o.reads)
	if err != nil {
		return err
	}
	if o.page != "" {
		if len(names) > 0 || o.reads != "" || o.base != "" {
			return errors.New("-page takes no workloads, -reads or -base")
		}
		chosen = pageWorkloads()
	}
	r, err := newRacer(o)
	switch {
	case err != nil:
		return err
	case o.prepare:
		return r.preparePeers(chosen)
	case o.page != "":
		return r.writePage(o, chosen)
	}
	_, err = r.raceAll(o, chosen)
	return err
}

// raceAll prints each race as it ends, and then draws the plot.
func (r *racer) raceAll(o options, chosen []workload) (races []race, err error) {
	fmt.Printf("Whole commands on one core of %s; best of %d. The ratio is a tool's time over fmalign's.\n", processorName(), o.runs)
	for _, w := range chosen {
		finished, err := r.race(w)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", w.name, err)
		}
		fmt.Print(finished.markdown())
		races = append(races, finished)
	}
	plot, hasRatios := plotRatios(races)
	if !hasRatios {
		return races, nil
	}
	path := cmp.Or(o.plot, r.data.path("ratios.svg"))
	log.Printf("writing %s", path)
	return races, os.WriteFile(path, []byte(plot), 0o644)
}

func (r *racer) writePage(o options, chosen []workload) error {
	if _, err := pageOpening(o.page); err != nil { // before the long wait
		return err
	}
	programs, err := describePrograms(r.programs, chosen)
	if err != nil {
		return err
	}
	races, err := r.raceAll(o, chosen)
	if err != nil {
		return err
	}
	opening, err := pageOpening(o.page)
	if err != nil {
		return err
	}
	setting := fmt.Sprintf("\n## Machine and programs\n\nThe processor is %s, with %d cores, under %s. Each command ran %s.\nThe programs are %s.\n",
		processorName(), runtime.NumCPU(), runtime.GOOS, timesRun(o.runs), programs)
	return os.WriteFile(o.page, []byte(opening+setting+pageTables(races)), 0o644)
}

func timesRun(runs int) string {
	if runs == 1 {
		return "once"
	}
	return fmt.Sprintf("%d times, and the quickest counts", runs)
}

func chooseWorkloads(names []string, ownReads string) ([]workload, error) {
	if len(names) == 0 && ownReads == "" {
		names = []string{"default"}
	}
	for _, name := range names {
		if !slices.ContainsFunc(workloads, func(w workload) bool { return w.answersTo(name) }) {
			return nil, fmt.Errorf("no workload or set is called %q; -h lists them", name)
		}
	}
	chosen := slices.DeleteFunc(slices.Clone(workloads), func(w workload) bool { return !slices.ContainsFunc(names, w.answersTo) })
	if ownReads == "" {
		return chosen, nil
	}
	own, err := ownWorkload(ownReads)
	return append(chosen, own), err
}

// ownWorkload races on reads that no package holds, such as real human ones.
func ownWorkload(list string) (w workload, err error) {
	w = workload{name: "own", about: list, reference: "hs133/ref.fa", reads: strings.Split(list, ","), entrants: allOnPairs}
	if len(w.reads) != 2 {
		return w, fmt.Errorf("-reads needs two files, with a comma between them, not %q", list)
	}
	for i, name := range w.reads {
		w.reads[i], err = filepath.Abs(name)
		if err == nil {
			_, err = os.Stat(name)
		}
		if err != nil {
			return w, err
		}
	}
	return w, nil
}

func newRacer(o options) (*racer, error) {
	if o.runs < 1 {
		return nil, errors.New("-runs must be at least 1")
	}
	programs, err := findPeers(o.peers)
	if err != nil {
		return nil, err
	}
	core, err := lastCore()
	if err != nil {
		return nil, err
	}
	data, err := openStore(cmp.Or(os.Getenv("FMALIGN_BENCH_DATA"), filepath.Join("benchmarks", "data")))
	if err != nil {
		return nil, err
	}
	if o.fmalign == "" {
		o.fmalign = data.path("fmalign")
		if err := shell(".", `go build -o "$1" github.com/fmalign/fmalign/cmd/fmalign`, o.fmalign); err != nil {
			return nil, err
		}
	}
	programs[fmalign], err = findProgram(o.fmalign)
	if err != nil {
		return nil, err
	}
	if o.base != "" {
		programs[base], err = buildBase(data, o.base)
		if err != nil {
			return nil, err
		}
	}
	return &racer{data: data, programs: programs, core: core, runs: o.runs}, nil
}

// findPeers maps each peer that takes part to its program. One asked for by name must be there.
func findPeers(list string) (map[tool]string, error) {
	programs := map[tool]string{}
	switch list {
	case "none":
	case "":
		for peer := range indexScripts {
			if path, err := findProgram(string(peer)); err == nil && peer != fmalign && peer != bowtie2 {
				programs[peer] = path
			}
		}
	default:
		for name := range strings.SplitSeq(list, ",") {
			if _, known := indexScripts[tool(name)]; !known {
				return nil, fmt.Errorf("no peer is called %q", name)
			}
			path, err := findProgram(name)
			if err != nil {
				return nil, err
			}
			programs[tool(name)] = path
		}
	}
	return programs, nil
}

func findProgram(name string) (string, error) {
	path, err := exec.LookPath(name)
	if err != nil {
		return "", err
	}
	return filepath.Abs(path)
}
