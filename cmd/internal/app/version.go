package app

import (
	"cmp"
	"runtime/debug"
	"strings"
)

// A Build names the source that the program was built from. The Go
// toolchain's own record stands in for empty fields.
type Build struct {
	Version, Commit string
}

func (b Build) completed() Build {
	const commitDigits = 12
	if info, ok := debug.ReadBuildInfo(); ok {
		b.Version = cmp.Or(b.Version, strings.Trim(info.Main.Version, "()"))
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				b.Commit = cmp.Or(b.Commit, setting.Value[:min(commitDigits, len(setting.Value))])
			}
		}
	}
	return Build{Version: cmp.Or(b.Version, "devel"), Commit: cmp.Or(b.Commit, "unknown")}
}

func (b Build) String() string {
	return "fmalign " + b.Version + " (commit " + b.Commit + ")"
}
