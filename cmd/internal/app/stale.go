package app

import (
	"errors"
	"fmt"

	"github.com/fmalign/fmalign/index"
)

// checkFASTA refuses an index whose FASTA has other contents, unless the index itself was named.
func (p *process) checkFASTA(x *index.Index, ref reference, threads int) error {
	touched := func() {
		p.console.Notef("%s was touched after it was indexed, so it was compared in full, and is the same; "+
			"to spare that, name %s instead, or touch it while no run uses it", ref.fastaPath, ref.indexPath)
	}
	err := x.CheckFASTA(p.ctx, ref.fastaPath, index.CheckOptions{Threads: threads, Quick: ref.indexNamed, Touched: touched})
	switch {
	case !errors.Is(err, index.ErrStale):
		return err
	case ref.indexNamed:
		p.console.Warn(fmt.Sprintf("%v; %s is used as it is", err, ref.indexPath))
		return nil
	}
	return fmt.Errorf("%w; run \"fmalign index\" again, or name %s itself to use it as it is", err, ref.indexPath)
}
