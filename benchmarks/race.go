package main

import (
	"crypto/sha256"
	"errors"
	"fmt"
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
	// comparison is nil unless a base took part.
	comparison *comparison
}

type result struct {
	label string
	// cost is that of the quickest run, and times has the seconds of each.
	cost
	times []float64
	score
	calls      callErrors
	structural structuralScore
}

// ratio is how many times as fast fmalign was.
func (r race) ratio(other result) float64 { return other.seconds / r.results[0].seconds }

func (r *racer) race(w workload) (race, error) {
	finished := race{workload: w}
	for _, e := range w.entrants {
		if r.programs[e.tool] == "" {
			continue
		}
		heat, compared := []entrant{e}, e.tool == fmalign && r.programs[base] != ""
		if compared {
			heat = append(heat, entrant{base, string(base), e.script})
		}
		results, err := r.runHeat(w, heat)
		if err == nil && compared {
			finished.comparison, err = r.compare(w, results[0], results[1])
		}
		if err != nil {
			return race{}, err
		}
		finished.results = append(finished.results, results...)
	}
	return finished, nil
}

// preparePeers makes the data of some workloads, and the indexes of their peers.
func (r *racer) preparePeers(chosen []workload) error {
	for _, w := range chosen {
		for _, name := range append([]string{w.reference}, w.reads...) {
			if _, err := r.data.file(name); err != nil {
				return err
			}
		}
		for _, e := range w.entrants {
			if e.tool == fmalign || r.programs[e.tool] == "" || len(w.reads) == 0 {
				continue
			}
			if _, err := r.index(w, e.tool); err != nil {
				return err
			}
		}
	}
	return nil
}

// runHeat measures entrants in turns, so that a change in the machine's load
// falls on all alike, and keeps the quickest run of each.
func (r *racer) runHeat(w workload, heat []entrant) (results []result, err error) {
	reads := make([]string, len(w.reads))
	for i, name := range w.reads {
		reads[i], err = r.data.file(name)
		if err != nil {
			return nil, err
		}
	}
	scratch, err := os.MkdirTemp(r.data.root, "index")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	dirs := make([]string, len(heat))
	for i, e := range heat {
		dirs[i], err = r.prepare(w, e.tool, scratch)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", e.label, err)
		}
		results = append(results, result{label: e.label})
	}
	for run := range r.runs {
		for i, e := range heat {
			log.Printf("%s: running %s", w.name, e.label)
			taken, err := measure(r.core, dirs[i], r.environment(e.tool, r.samPath(w, e.tool)), bash(e.script, reads...))
			if err != nil {
				return nil, fmt.Errorf("%s: %w", e.label, err)
			}
			results[i].times = append(results[i].times, taken.seconds)
			if run == 0 || taken.seconds < results[i].seconds {
				results[i].cost = taken
			}
		}
	}
	for i, e := range heat {
		if err := r.judge(w, e.tool, &results[i]); err != nil {
			return nil, fmt.Errorf("%s: %w", e.label, err)
		}
	}
	return results, nil
}

// prepare gives the folder that a tool runs in: that of its index or, in a race to build one, a new one in scratch.
func (r *racer) prepare(w workload, t tool, scratch string) (dir string, err error) {
	if len(w.reads) > 0 {
		if err := os.MkdirAll(filepath.Dir(r.samPath(w, t)), 0o755); err != nil {
			return "", err
		}
		return r.index(w, t)
	}
	dir, err = os.MkdirTemp(scratch, string(t))
	if err != nil {
		return "", err
	}
	return dir, r.linkReference(w, dir)
}

// samPath is where a tool's SAM is left, to be looked at.
func (r *racer) samPath(w workload, t tool) string {
	if w.structural != "" {
		return r.data.path(fmt.Sprintf("out/%s.%s.bam", w.name, t))
	}
	return r.data.path(fmt.Sprintf("out/%s.%s.sam", w.name, t))
}

func (r *racer) environment(t tool, sam string) []string {
	return []string{"FMALIGN=" + r.programs[t], "OUT=" + sam}
}

// judge adds the accuracy of a tool's alignments, if the workload has any, to its result.
func (r *racer) judge(w workload, t tool, outcome *result) (err error) {
	if w.structural != "" {
		outcome.structural, err = judgeStructuralCalls(r.samPath(w, t), r.data.path(w.structural))
	}
	if len(w.reads) == 0 || w.unjudged {
		return err
	}
	sam := r.samPath(w, t)
	outcome.score, err = scoreSAM(sam)
	if err == nil && w.variants != "" {
		outcome.calls, err = judgeCalls(r.data.path(w.reference), sam, r.data.path(w.variants))
	}
	return err
}

// index gives the folder of a tool's index, which is built anew when the program changes.
func (r *racer) index(w workload, t tool) (string, error) {
	binary, err := os.ReadFile(r.programs[t])
	if err != nil {
		return "", err
	}
	program := t
	if t == base {
		program = fmalign
	}
	script, kind := indexScripts[program], filepath.Dir(w.reference)
	if own := w.ownIndexes[program]; own != "" {
		script, kind = own, kind+"-"+w.name
	}
	anyVersion := filepath.Join("indexes", kind, string(t))
	folder := filepath.Join(anyVersion, fmt.Sprintf("%.6x", sha256.Sum256(binary)))
	if _, err := os.Stat(r.data.path(folder)); err != nil {
		if err := os.RemoveAll(r.data.path(anyVersion)); err != nil {
			return "", err
		}
	}
	return r.data.path(folder), r.data.ensure(folder, func(_ store, dir string) error {
		if err := r.linkReference(w, dir); err != nil {
			return err
		}
		_, err := execute(dir, r.environment(t, ""), bash(script))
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
