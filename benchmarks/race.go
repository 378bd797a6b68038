package main

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
)

type racer struct {
	data     store
	programs map[tool]string // of the tools that take part
	core     string
	runs     int
}

// A race is a workload and its results, fmalign's first.
type race struct {
	workload
	results []result
}

type result struct {
	label string
	cost
	score
	calls callErrors
}

// ratio is how many times as fast fmalign was.
func (r race) ratio(other result) float64 { return other.seconds / r.results[0].seconds }

func (r *racer) race(w workload) (race, error) {
	finished := race{workload: w}
	for _, e := range w.entrants {
		if r.programs[e.tool] == "" {
			continue
		}
		enter := r.align
		if len(w.reads) == 0 {
			enter = r.timeIndex
		}
		outcome, err := enter(w, e)
		if err != nil {
			return race{}, fmt.Errorf("%s: %w", e.label, err)
		}
		outcome.label = e.label
		finished.results = append(finished.results, outcome)
	}
	return finished, nil
}

// bestOf measures an entrant's script several times, in dir, and keeps the quickest.
func (r *racer) bestOf(w workload, e entrant, dir, sam string, reads []string) (best cost, err error) {
	log.Printf("%s: running %s", w.name, e.label)
	for run := range r.runs {
		taken, err := measure(r.core, dir, r.environment(sam), bash(e.script, reads...))
		if err != nil {
			return cost{}, err
		}
		if run == 0 || taken.seconds < best.seconds {
			best = taken
		}
	}
	return best, nil
}

func (r *racer) environment(sam string) []string {
	return []string{"FMALIGN=" + r.programs[fmalign], "OUT=" + sam}
}

func (r *racer) timeIndex(w workload, e entrant) (outcome result, err error) {
	dir, err := os.MkdirTemp(r.data.root, "index")
	if err != nil {
		return result{}, err
	}
	if err = r.linkReference(w, dir); err == nil {
		outcome.cost, err = r.bestOf(w, e, dir, "", nil)
	}
	return outcome, errors.Join(err, os.RemoveAll(dir))
}

// align leaves the tool's SAM in the store's out folder, to be looked at.
func (r *racer) align(w workload, e entrant) (outcome result, err error) {
	reads := make([]string, len(w.reads))
	for i, name := range w.reads {
		if reads[i], err = r.data.file(name); err != nil {
			return result{}, err
		}
	}
	dir, err := r.index(w, e.tool)
	if err != nil {
		return result{}, err
	}
	sam := r.data.path(fmt.Sprintf("out/%s.%s.sam", w.name, e.tool))
	if err := os.MkdirAll(filepath.Dir(sam), 0o755); err != nil {
		return result{}, err
	}
	if outcome.cost, err = r.bestOf(w, e, dir, sam, reads); err != nil {
		return result{}, err
	}
	if outcome.score, err = scoreSAM(sam); err == nil && w.variants != "" {
		outcome.calls, err = judgeCalls(r.data.path(w.reference), sam, r.data.path(w.variants))
	}
	return outcome, err
}

// index gives the folder of a tool's index, which is built anew when the program changes.
func (r *racer) index(w workload, t tool) (string, error) {
	digest := sha256.New()
	err := open(r.programs[t], func(program io.Reader) error {
		_, err := io.Copy(digest, program)
		return err
	})
	if err != nil {
		return "", err
	}
	anyVersion := filepath.Join("indexes", filepath.Dir(w.reference), string(t))
	folder := filepath.Join(anyVersion, fmt.Sprintf("%.6x", digest.Sum(nil)))
	if _, err := os.Stat(r.data.path(folder)); err != nil {
		if err := os.RemoveAll(r.data.path(anyVersion)); err != nil {
			return "", err
		}
	}
	return r.data.path(folder), r.data.ensure(folder, func(_ store, dir string) error {
		if err := r.linkReference(w, dir); err != nil {
			return err
		}
		_, err := execute(dir, r.environment(""), bash(indexScripts[t]))
		return err
	})
}

// linkReference puts ref.fa in dir, since some tools write their index beside it.
func (r *racer) linkReference(w workload, dir string) error {
	reference, err := r.data.file(w.reference)
	if err != nil {
		return err
	}
	return os.Link(reference, filepath.Join(dir, "ref.fa"))
}
