package app

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/fmalign/fmalign/cmd/internal/input"
	"github.com/fmalign/fmalign/cmd/internal/minimap2"
	"github.com/fmalign/fmalign/cmd/internal/option"
	"github.com/fmalign/fmalign/index"
	"github.com/fmalign/fmalign/seqio"
)

const (
	indexSuffix   = ".fmi"
	archiveSuffix = ".fmz"
	// wideSuffix is what "bwa index -6" adds to a prefix.
	wideSuffix    = ".64"
	indexVariable = "FMALIGN_INDEX"
)

// A reference is where a run's index comes from: an index file, or else a
// FASTA to index in memory.
type reference struct {
	indexPath string
	fastaPath string // where the index's FASTA would be; it need not exist
	fasta     *input.File
	// indexNamed says that the user named the index file itself, and so vouches for it.
	indexNamed bool
}

func (r reference) String() string {
	if r.fasta != nil {
		return r.fasta.Name + " (built in memory)"
	}
	return r.indexPath
}

// name returns what the user calls the reference.
func (r reference) name() string {
	if r.fasta != nil {
		return filepath.Base(r.fasta.Name)
	}
	return filepath.Base(r.fastaPath)
}

// indexOptions are the options of every command that reads an index.
type indexOptions struct {
	path    string
	mmap    bool
	threads int
}

func (o *indexOptions) options() option.List {
	return option.List{
		option.Text("-x, --index INDEX", &o.path, "the index, or the FASTA beside it"),
		option.Switch("--mmap", &o.mmap, "share the index between processes instead of loading it"),
		threadsOption(&o.threads),
	}
}

// indexAt finds the index that path is, or has beside it.
func indexAt(path string) (reference, bool) {
	if strings.HasSuffix(path, indexSuffix) || index.IsIndex(path) { // by name too, so that damage is reported as such
		return reference{indexPath: path, fastaPath: withoutWide(strings.TrimSuffix(path, indexSuffix)), indexNamed: true}, true
	}
	for _, prefix := range []string{path, path + wideSuffix, withoutWide(path)} {
		if path != "-" && input.IsRegular(prefix+indexSuffix) {
			return reference{indexPath: prefix + indexSuffix, fastaPath: withoutWide(path)}, true
		}
	}
	return reference{}, false
}

// withoutWide drops bwa's suffix from a prefix, unless that is a file's own name.
func withoutWide(prefix string) string {
	if input.IsRegular(prefix) {
		return prefix
	}
	return strings.TrimSuffix(prefix, wideSuffix)
}

// findIndex finds the index of a command whose operands are not files of
// reads, and returns the operands that are left.
func (p *process) findIndex(o indexOptions, operands []string) (reference, []string, error) {
	if o.path == "" && len(operands) > 0 {
		if _, found := indexAt(operands[0]); found || input.IsFASTA(operands[0]) {
			o.path, operands = operands[0], operands[1:]
		}
	}
	ref, err := p.namedOrImplied(o.path)
	return ref, operands, err
}

// findOnlyIndex finds the index of a command that takes no other operand.
func (p *process) findOnlyIndex(o indexOptions, operands []string) (reference, error) {
	if o.path == "" && len(operands) > 0 {
		o.path, operands = operands[0], operands[1:]
	}
	if err := refuseOperands(operands); err != nil {
		return reference{}, err
	}
	return p.namedOrImplied(o.path)
}

// findIndexAndReads sorts the operands [REF] READS [MATES] into the reference
// and the opened reads.
func (p *process) findIndexAndReads(o indexOptions, operands []string) (ref reference, reads []*input.File, err error) {
	if o.path == "" && len(operands) > 0 {
		_, first := indexAt(operands[0])
		_, last := indexAt(operands[len(operands)-1])
		switch {
		case first || strings.HasSuffix(operands[0], archiveSuffix):
			o.path, operands = operands[0], operands[1:]
		case last && !input.IsFASTA(operands[0]):
			return ref, nil, option.Errorf("the reference, %s, must come before the reads", operands[len(operands)-1])
		}
	}
	switch {
	case len(operands) == 0:
		return ref, nil, option.Errorf(`name a file of reads, or "-" for stdin`)
	case len(operands) > 3, len(operands) == 3 && o.path != "":
		return ref, nil, option.Errorf("too many files (%s): give READS and at most one file of MATES", strings.Join(operands, ", "))
	}
	reads, err = p.openAll(operands)
	if err != nil {
		return ref, nil, err
	}
	if o.path == "" && len(reads) > 1 {
		if leads, err := leadsWithReference(reads); leads || err != nil {
			return reference{fasta: reads[0]}, reads[1:], err
		}
	}
	ref, err = p.namedOrImplied(o.path)
	return ref, reads, err
}

// leadsWithReference tells whether the first of two or three inputs, which has
// no index, is the reference.
func leadsWithReference(inputs []*input.File) (bool, error) {
	first, err := inputs[0].Format()
	switch {
	case err != nil:
		return false, err
	case len(inputs) == 3 && first != seqio.FASTA:
		return false, option.Errorf("of three files the first is the reference, but %s is neither an index nor FASTA", inputs[0].Name)
	case len(inputs) == 3 || first != seqio.FASTA:
		return first == seqio.FASTA, nil
	}
	second, err := inputs[1].Format()
	if second == seqio.FASTA {
		return false, option.Errorf("ambiguous: %[1]s and %[2]s are both FASTA, so %[1]s may be the reference or reads; "+
			"name the reference with -x, or index it first", inputs[0].Name, inputs[1].Name)
	}
	return true, err
}

// namedOrImplied finds the reference at path or, without one, in the
// environment or the current folder.
func (p *process) namedOrImplied(path string) (reference, error) {
	if path != "" {
		return p.named(path)
	}
	path = os.Getenv(indexVariable)
	if path != "" {
		ref, err := p.named(path)
		if err != nil {
			err = fmt.Errorf("$%s: %w", indexVariable, err)
		}
		return ref, err
	}
	const ways = "name one with -x INDEX, as the first file, or in $" + indexVariable
	switch candidates, _ := filepath.Glob("*" + indexSuffix); len(candidates) {
	case 0:
		return reference{}, option.Errorf("no index: this folder has no *%s; make one with \"fmalign index REF.fa\", or %s",
			indexSuffix, ways)
	case 1:
		ref, err := p.named(candidates[0])
		ref.indexNamed = false
		return ref, err
	default:
		return reference{}, option.Errorf("this folder has several indexes (%s): %s", strings.Join(candidates, ", "), ways)
	}
}

func (p *process) named(path string) (reference, error) {
	if ref, found := indexAt(path); found {
		return ref, nil
	}
	if strings.HasSuffix(path, archiveSuffix) {
		return reference{}, fmt.Errorf("%s is a packed index: restore it with \"fmalign unpack\"", path)
	}
	if !input.Exists(path) && (input.IsRegular(path+".bwt") || input.IsRegular(path+".1.bt2")) {
		return reference{}, fmt.Errorf("%[1]s is another aligner's index; "+
			"make fmalign's beside it with \"fmalign index -p %[1]s REF.fa\"", path)
	}
	if _, isPreset := minimap2.Presets()[path]; isPreset && !input.Exists(path) {
		return reference{}, option.Errorf("%s is a preset of minimap2, and no index; fmalign needs no preset, "+
			`and takes minimap2's command line as "fmalign minimap2"`, path)
	}
	in, err := p.open(path)
	if err != nil {
		return reference{}, err
	}
	format, err := in.Format()
	switch {
	case err != nil || format == seqio.FASTA:
	case in.Info.Mode().IsRegular():
		err = fmt.Errorf("%s is neither an index file nor a FASTA reference", in.Name)
	default:
		err = fmt.Errorf("%s is no FASTA reference, and an index cannot come from a pipe", in.Name)
	}
	return reference{fasta: in}, err
}

// load says what the run does, and opens or builds the index of ref. Call it
// once the outputs exist, so that a fault in naming them shows before the wait.
func (p *process) load(ref reference, o indexOptions, task string) (*index.Index, error) {
	p.console.Notef("index %s, mode %s, %s", ref, task, counted(int64(o.threads), "thread"))
	if ref.fasta != nil {
		p.console.Notef("%s has no index yet, so it is indexed for this run only; \"fmalign index\" keeps one", ref.fasta.Name)
		alts, err := p.readAlts(altFileBeside(ref.fasta.Name))
		if err != nil {
			return nil, err
		}
		return p.buildIndex(index.BuildOptions{Threads: o.threads}, alts, ref.fasta)
	}
	for _, path := range []string{ref.indexPath, ref.fastaPath} {
		if err := p.protect(path); err != nil {
			return nil, err
		}
	}
	if o.mmap {
		if err := p.watchMapped(ref.indexPath); err != nil {
			return nil, err
		}
	}
	x, err := index.Open(ref.indexPath, index.OpenOptions{Mmap: o.mmap, Threads: o.threads})
	if err != nil {
		return nil, err
	}
	return x, p.checkFASTA(x, ref, o.threads)
}
