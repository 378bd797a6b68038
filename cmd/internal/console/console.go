// Package console writes what a run tells its user on stderr: notes, warnings
// and progress.
package console

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"
)

// A Console is safe for concurrent use. Failures to write are ignored, since
// there is nowhere left to report them.
type Console struct {
	w        io.Writer
	terminal bool
	now      func() time.Time

	mu    sync.Mutex
	quiet bool
	stage *stage
}

// New returns a Console that draws a progress bar if w is a terminal.
func New(w io.Writer, terminal bool) *Console {
	return &Console{w: w, terminal: terminal, now: time.Now}
}

// Silence drops notes and progress from now on. Warnings and errors stay.
func (c *Console) Silence() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.quiet = true
}

// Notef tells the user what is going on.
func (c *Console) Notef(format string, args ...any) {
	c.Summary(prefix + fmt.Sprintf(format, args...))
}

// Summary prints lines as they are.
func (c *Console) Summary(text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.quiet {
		c.print(text)
	}
}

// Answer prints lines that the user asked for, and so prints them even when silenced.
func (c *Console) Answer(text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.print(text)
}

// Warn reports something doubtful that does not stop the run.
func (c *Console) Warn(message string) { c.Answer(prefix + "warning: " + message) }

// Fail reports why the run ends. No note or progress follows it.
func (c *Console) Fail(message string) {
	c.Silence()
	c.Answer(prefix + "error: " + message)
}

const prefix = "fmalign: "

func (c *Console) print(text string) {
	c.stage.erase()
	_, _ = fmt.Fprintln(c.w, strings.TrimRight(text, "\n"))
}
