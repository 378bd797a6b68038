// Package atomicfile makes files that have no name until they are given one, so
// that a process can die at any moment without leaving them behind. Only Linux
// has such files, and not on every file system: callers need a fallback.
package atomicfile
