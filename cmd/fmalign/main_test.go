package main

import (
	"errors"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"fmalign": main, "bwa": main, "bowtie2": main, "bowtie2-build": main, "minimap2": main})
}

// TestScripts runs each script of testdata in a folder that holds the files of
// [newSample].
func TestScripts(t *testing.T) {
	sample := newSample()
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata",
		RequireExplicitExec: true,
		Setup:               func(env *testscript.Env) error { return sample.writeTo(env.WorkDir) },
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": exits, "shell": shell, "holds": holds,
		},
	})
}

// exits CODE PROGRAM ARG... runs a program that must end with that code and
// without a stack trace.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	if failure, ok := errors.AsType[*exec.ExitError](ts.Exec(args[1], args[2:]...)); ok {
		code = failure.ExitCode()
	}
	if strconv.Itoa(code) != args[0] || strings.Contains(ts.ReadFile("stderr"), "goroutine ") {
		ts.Fatalf("exit code %d, want %s and no stack trace", code, args[0])
	}
}

// shell LINE runs a line of bash, in which no command may fail unnoticed.
func shell(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(ts.Exec("bash", "-e", "-o", "pipefail", "-c", args[0]))
}

// holds DIR NAME... checks that a folder has these entries and no other, hidden or not.
func holds(ts *testscript.TestScript, _ bool, args []string) {
	entries, err := os.ReadDir(ts.MkAbs(args[0]))
	ts.Check(err)
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if !slices.Equal(names, args[1:]) {
		ts.Fatalf("%s holds %q", args[0], names)
	}
}
