package input

import (
	"io"
	"os"
	"reflect"
	"testing"

	"github.com/fmalign/fmalign/seqio"
)

const record = "@r\nACGT\n+\nIIII\n"

func inFolderWith(t *testing.T, names ...string) {
	t.Chdir(t.TempDir())
	for _, name := range names {
		if err := os.WriteFile(name, []byte(record), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func TestAFileIsWholeAfterItsFormatIsTold(t *testing.T) {
	inFolderWith(t, "reads")
	in, err := Open("reads")
	if err != nil {
		t.Fatal(err)
	}
	if format, err := in.Format(); format != seqio.FASTQ || err != nil {
		t.Fatalf("the format is %v, %v", format, err)
	}
	if text, err := io.ReadAll(in.Reader); string(text) != record || err != nil {
		t.Errorf("read %q, %v", text, err)
	}
	if done, total := Consumed(in); done != total || total != int64(len(record)) {
		t.Errorf("consumed %d of %d bytes", done, total)
	}
}

func TestListFolder(t *testing.T) {
	inFolderWith(t, "run_10.fq.gz", "run_2.FASTQ", ".hidden.fq", "log.txt")
	if err := os.Mkdir("barcode01", 0o700); err != nil {
		t.Fatal(err)
	}
	want := Listing{Reads: []string{"run_2.FASTQ", "run_10.fq.gz"}, Folders: []string{"barcode01"}, Others: []string{"log.txt"}}
	if got, err := ListFolder("."); !reflect.DeepEqual(got, want) || err != nil {
		t.Errorf("got %+v, %v", got, err)
	}
}
