package console

import (
	"fmt"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
)

const (
	barInterval  = 200 * time.Millisecond
	lineInterval = 20 * time.Second
	barSteps     = 1000
)

// A Status says how far one stage of a run has come.
type Status struct {
	Stage string
	// Done of Total gives the share that is finished. Total is 0 when unknown.
	Done, Total int64
	// Count things called Unit have been handled; it gives the rate.
	Count int64
	Unit  string
}

type stage struct {
	name           string
	started, shown time.Time
	bar            *progressbar.ProgressBar // nil until drawn
}

// Progress takes a report as often as the caller likes and shows one now and then.
func (c *Console) Progress(status Status) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.quiet {
		return
	}
	now := c.now()
	if c.stage == nil || c.stage.name != status.Stage {
		c.beginStage(status.Stage, now)
	}
	s := c.stage
	switch waited := now.Sub(s.shown); {
	case c.terminal && (s.bar == nil || waited >= barInterval):
		c.draw(status, now.Sub(s.started))
		s.shown = now
	case !c.terminal && waited >= lineInterval:
		c.print(prefix + status.describe(now.Sub(s.started)))
		s.shown = now
	}
}

// EndProgress takes the bar off the screen.
func (c *Console) EndProgress() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.stage.erase()
	c.stage = nil
}

func (c *Console) beginStage(name string, now time.Time) {
	next := &stage{name: name, started: now, shown: now}
	if c.stage != nil {
		c.stage.erase()
		next.shown = c.stage.shown // many short stages still earn a line
	}
	c.stage = next
}

func (c *Console) draw(status Status, elapsed time.Duration) {
	s := c.stage
	if s.bar == nil {
		steps := barSteps
		if status.Total == 0 {
			steps = -1 // a spinner
		}
		s.bar = progressbar.NewOptions(steps,
			progressbar.OptionSetWriter(c.w),
			progressbar.OptionSetWidth(12),
			progressbar.OptionSetPredictTime(false),
			progressbar.OptionSetElapsedTime(false),
			progressbar.OptionSetSpinnerChangeInterval(0),
			progressbar.OptionShowDescriptionAtLineEnd())
	}
	// A full bar would take itself for finished and stop drawing.
	_ = s.bar.Set(min(int(status.share()*barSteps), barSteps-1))
	s.bar.Describe(status.describe(elapsed))
}

func (s *stage) erase() {
	if s != nil && s.bar != nil {
		_ = s.bar.Clear()
		s.bar = nil
	}
}

func (s Status) share() float64 {
	if s.Total == 0 {
		return 0
	}
	return min(float64(s.Done)/float64(s.Total), 1)
}

func (s Status) describe(elapsed time.Duration) string {
	var parts []string
	if s.Unit != "" {
		parts = append(parts, Rounded(float64(s.Count))+" "+s.Unit)
		if elapsed > 0 {
			parts = append(parts, Rounded(float64(s.Count)/elapsed.Seconds())+"/s")
		}
	}
	if share := s.share(); share > 0 && elapsed > 0 {
		left := time.Duration(float64(elapsed) * (1 - share) / share)
		parts = append(parts, left.Round(time.Second).String()+" left")
	}
	return strings.TrimSuffix(s.Stage+": "+strings.Join(parts, ", "), ": ")
}

// Rounded writes n to three digits with a metric suffix, as in 1.25M.
func Rounded(n float64) string {
	for _, suffix := range []string{"", "k", "M", "G"} {
		if n < 999.5 {
			return fmt.Sprintf("%.3g%s", n, suffix)
		}
		n /= 1000
	}
	return fmt.Sprintf("%.3gT", n)
}
