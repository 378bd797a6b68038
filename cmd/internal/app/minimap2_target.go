package app

import (
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/fmalign/fmalign/cmd/internal/input"
	"github.com/fmalign/fmalign/cmd/internal/output"
	"github.com/fmalign/fmalign/index"
)

// refuseMinimap2Index tells the real program's index by its first bytes.
func refuseMinimap2Index(path string) error {
	const magic = "MMI\x02"
	if !input.IsRegular(path) {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return input.CannotRead(path, err)
	}
	defer func() { _ = file.Close() }() // it was only read
	var start [len(magic)]byte
	if _, err := io.ReadFull(file, start[:]); err == nil && string(start[:]) == magic {
		return fmt.Errorf("%[1]s is an index of the real minimap2, which fmalign cannot read; "+
			"name the FASTA instead, or make the index again with \"fmalign minimap2 -d %[1]s REF.fa\"", path)
	}
	return nil
}

// openTarget prefers the index beside a FASTA.
// But it is the FASTA that was named, so an index that would give other results is passed over.
func (a *minimap2Args) openTarget(p *process, ref reference) (*index.Index, error) {
	if ref.fasta != nil || ref.indexNamed || !input.IsFASTA(ref.fastaPath) {
		return p.load(ref, a.index, a.mode())
	}
	if a.dump == "" {
		x, err := p.load(ref, a.index, a.mode())
		switch {
		case err == nil && !x.Info().Bisulfite && len(x.Genomes()) == 0:
			return x, nil
		case errors.Is(err, output.ErrConflict):
			return nil, err
		case x != nil:
			_ = x.Close() // it only frees memory
		}
		p.console.Notef("%s is no plain index of %s as that is now, so it is not used", ref.indexPath, ref.fastaPath)
	}
	fasta, err := p.open(ref.fastaPath)
	if err != nil {
		return nil, err
	}
	return p.buildIndex(index.BuildOptions{Threads: a.index.threads}, altList{}, fasta)
}

// loadTarget also writes the index, if -d asks for that.
func (a *minimap2Args) loadTarget(p *process, ref reference) (*index.Index, error) {
	if a.dump == "" {
		return a.openTarget(p, ref)
	}
	file, x, err := a.openToDump(p, ref)
	if err == nil {
		_, err = x.WriteTo(file)
	}
	return x, err
}

// dumpOnly is a run without reads.
func (a *minimap2Args) dumpOnly(p *process, started time.Time) error {
	ref, err := p.named(a.index.path)
	if err != nil {
		return err
	}
	file, x, err := a.openToDump(p, ref)
	if err != nil {
		return err
	}
	return p.saveIndex(x, file, started)
}

// openToDump creates the file of -d first, so that a fault in its name shows before the wait.
func (a *minimap2Args) openToDump(p *process, ref reference) (file *output.File, x *index.Index, err error) {
	file, err = p.createBinary(a.dump)
	switch {
	case err != nil:
	case ref.fasta != nil:
		x, err = p.buildIndex(index.BuildOptions{Threads: a.index.threads}, altList{}, ref.fasta)
	default:
		x, err = a.openTarget(p, ref)
	}
	return file, x, err
}
