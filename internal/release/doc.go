// Package release has only tests. They hold what every later release must keep:
// the exported names, the file formats, and the commands that the docs show.
package release
