package tempfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestRecordsComeBackAndLeaveNoFile(t *testing.T) {
	f, got := File[complex128]{Dir: t.TempDir()}, make([]complex128, 4)
	if n, err := f.ReadAt(got, 0); n != 0 || !errors.Is(err, io.EOF) {
		t.Errorf("before any write: %d records, %v", n, err)
	}
	if n, err := f.WriteAt([]complex128{1i, 2}, 3); n != 2 || err != nil {
		t.Fatalf("wrote %d records: %v", n, err)
	}
	if n, err := f.ReadAt(got, 2); n != 3 || !errors.Is(err, io.EOF) || [4]complex128(got) != [4]complex128{0, 1i, 2} {
		t.Errorf("read %d records, %v: %v", n, got, err)
	}
	err := f.Close()
	if left, _ := os.ReadDir(f.Dir); err != nil || len(left) > 0 {
		t.Errorf("closing left %v: %v", left, err)
	}
}

func TestAFailedWriteFailsAllThatFollows(t *testing.T) {
	f := File[byte]{Dir: filepath.Join(t.TempDir(), "missing")}
	_, written := f.WriteAt([]byte{1}, 0)
	if _, read := f.ReadAt([]byte{0}, 0); !errors.Is(written, os.ErrNotExist) || !errors.Is(read, os.ErrNotExist) {
		t.Errorf("writing gave %v, and reading %v", written, read)
	}
	if err := f.WriteError(); err == nil || !strings.Contains(err.Error(), f.Dir+": ") {
		t.Errorf("the user is told: %v", err)
	}
}
