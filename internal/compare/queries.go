package compare

import (
	"errors"
	"io"
	"iter"

	"github.com/fmalign/fmalign/seqio"
)

// ReadQueries yields the records of a file of contigs or of reads, and ends after an error. warn may be nil.
func ReadQueries(source seqio.Source, warn func(string)) iter.Seq2[*Sequence, error] {
	return func(yield func(*Sequence, error) bool) {
		format, source, err := seqio.Sniff(source)
		switch take := func(s *Sequence) bool { return yield(s, nil) }; {
		case err != nil:
		case format == seqio.FASTA:
			err = eachContig(source, warn, take)
		default: // also an empty file, such as a filter leaves
			err = eachRead(source, warn, take)
		}
		if err != nil && !errors.Is(err, io.EOF) {
			yield(nil, err)
		}
	}
}

func eachContig(source seqio.Source, warn func(string), take func(*Sequence) bool) error {
	records, err := seqio.NewReferenceReader(source, warn)
	if err != nil {
		return err
	}
	defer func() { _ = records.Close() }() // it only stops reading
	letters := make([]byte, 1<<16)
	for {
		name, err := records.Next()
		if err != nil {
			return err
		}
		sequence := &Sequence{Name: name}
		for err == nil {
			var n int
			n, err = records.Read(letters)
			sequence.Append(letters[:n])
		}
		if !errors.Is(err, io.EOF) || !take(sequence) {
			return err
		}
	}
}

func eachRead(source seqio.Source, warn func(string), take func(*Sequence) bool) error {
	reader, err := seqio.NewReader(seqio.Options{KeepSuffix: true, DropTags: true, Phred33: true, Warn: warn}, source)
	if err != nil {
		return err
	}
	defer func() { _ = reader.Close() }() // it only stops reading
	var batch seqio.Batch
	for {
		if err := reader.Next(&batch); err != nil {
			return err
		}
		reads, err := batch.Reads()
		if err != nil {
			return err
		}
		for i := range reads {
			sequence := &Sequence{Name: string(reads[i].Name)}
			sequence.Append(reads[i].Seq)
			if !take(sequence) {
				return nil
			}
		}
	}
}
