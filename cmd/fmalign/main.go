// Fmalign indexes DNA references and aligns short reads to them.
// Run "fmalign help" for its commands.
package main

import (
	"os"

	"github.com/fmalign/fmalign/cmd/internal/app"
)

// A release sets these with -ldflags "-X main.version=... -X main.commit=...".
var version, commit string

func main() {
	os.Exit(app.Main(app.Build{Version: version, Commit: commit}, os.Args))
}
