package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// A store is the data folder. Each folder in it is made once, and appears whole or not at all.
type store struct {
	root    string
	recipes map[string]recipe
}

// A recipe fills an empty folder.
type recipe func(s store, dir string) error

func openStore(root string) (store, error) {
	root, err := filepath.Abs(root)
	if err != nil {
		return store{}, err
	}
	return store{root, recipes}, os.MkdirAll(root, 0o755)
}

func (s store) path(name string) string { return filepath.Join(s.root, name) }

// file is the path of FOLDER/FILE, made by the folder's recipe if need be. An absolute path is the user's own file.
func (s store) file(name string) (string, error) {
	if filepath.IsAbs(name) {
		return name, nil
	}
	folder, _, _ := strings.Cut(name, "/")
	return s.path(name), s.ensure(folder, s.recipes[folder])
}

func (s store) ensure(folder string, fill recipe) error {
	dir := s.path(folder)
	if _, err := os.Stat(dir); err == nil {
		return nil
	}
	log.Printf("making %s", folder)
	unfinished := dir + ".part"
	if err := errors.Join(os.RemoveAll(unfinished), os.MkdirAll(unfinished, 0o755)); err != nil {
		return err
	}
	if err := fill(s, unfinished); err != nil {
		return fmt.Errorf("making %s: %w", folder, err)
	}
	return os.Rename(unfinished, dir)
}

// A packagedFile lies under /usr in a Debian package.
type packagedFile struct{ pkg, path string }

// unpack gives the file's path. It installs nothing, so it needs no privileges.
func (s store) unpack(file packagedFile) (string, error) {
	folder := filepath.Join("debian", file.pkg)
	err := s.ensure(folder, func(_ store, dir string) error {
		if err := shell(dir, `apt-get download -qq "$1" && dpkg-deb -x ./*.deb . && rm ./*.deb`, file.pkg); err != nil {
			return fmt.Errorf("%w\nthe data comes from Debian's packages; apt-get update may help", err)
		}
		return nil
	})
	return s.path(filepath.Join(folder, "usr", file.path)), err
}

// bash is the command line of a script that takes its paths as arguments, so that they stay text.
func bash(script string, args ...string) []string {
	return append([]string{"bash", "-e", "-o", "pipefail", "-c", script, "bash"}, args...)
}

func shell(dir, script string, args ...string) error {
	_, err := execute(dir, nil, bash(script, args...))
	return err
}

// execute shows a command's messages only if it fails.
func execute(dir string, environment, words []string) (*os.ProcessState, error) {
	command := exec.Command(words[0], words[1:]...)
	command.Dir, command.Env = dir, append(os.Environ(), environment...)
	if messages, err := command.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", strings.Join(words, " "), err, messages[max(0, len(messages)-2000):])
	}
	return command.ProcessState, nil
}

// create writes a file through a buffer, which keeps the first failure of a write until the end.
func create(path string, write func(*bufio.Writer)) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	buffer := bufio.NewWriterSize(file, 1<<20)
	write(buffer)
	return errors.Join(buffer.Flush(), file.Close())
}

func open(path string, read func(io.Reader) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	if err := errors.Join(read(file), file.Close()); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}
