package main

import (
	"cmp"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"runtime/debug"
	"syscall"
	"time"
)

// A cost is what a command took.
type cost struct {
	seconds float64
	// megabytes is the peak resident memory of the command's largest process.
	megabytes float64
}

// measure runs a command pinned to one core.
func measure(core, dir string, environment, words []string) (cost, error) {
	// Linux starts a child's peak memory at its parent's, so ours must be small, and forgotten.
	debug.FreeOSMemory()
	if err := os.WriteFile("/proc/self/clear_refs", []byte("5"), 0); err != nil {
		return cost{}, err
	}
	start := time.Now()
	state, err := execute(dir, environment, append([]string{"taskset", "--cpu-list", core}, words...))
	if err != nil {
		return cost{}, err
	}
	return cost{time.Since(start).Seconds(), float64(state.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6}, nil
}

// lastCore is the highest core that this process may use: the first often serves interrupts.
func lastCore() (string, error) {
	core := procField("/proc/self/status", `Cpus_allowed_list:.*\b(\d+)\n`)
	if core == "" {
		return "", fmt.Errorf("cannot pin a process to a core on %s; the benchmarks need Linux", runtime.GOOS)
	}
	return core, nil
}

// processorName adds the family and model, since a virtual machine may give only the brand.
func processorName() string {
	name := cmp.Or(procField("/proc/cpuinfo", `model name\s*: (.+)`), runtime.GOARCH)
	if family := procField("/proc/cpuinfo", `cpu family\s*: (.+)`); family != "" {
		name += " (family " + family + ", model " + procField("/proc/cpuinfo", `model\s*: (.+)`) + ")"
	}
	return name
}

func procField(path, pattern string) string {
	text, _ := os.ReadFile(path) // An unreadable file has no fields.
	match := regexp.MustCompile(pattern).FindSubmatch(text)
	if match == nil {
		return ""
	}
	return string(match[1])
}
