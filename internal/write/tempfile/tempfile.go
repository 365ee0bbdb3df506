// Package tempfile keeps records in files that are gone once closed. Where the system
// allows, they are unlinked at once, and cannot outlive even a killed process.
package tempfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"unsafe"
)

// A File is an array of T on disk, made by its first write. Records are stored
// as they lie in memory, so they must hold no pointers. A File of bytes is an
// [io.WriterAt] and an [io.ReaderAt].
type File[T any] struct {
	Dir string // "" means the system's folder

	file  *os.File
	named bool  // it could not be unlinked while open
	err   error // of the first write that failed
}

// Folder returns where the file is made.
func (f *File[T]) Folder() string { return cmp.Or(f.Dir, os.TempDir()) }

// WriteAt stores records from a place on. Once a write has failed, all later writes and reads do.
func (f *File[T]) WriteAt(records []T, place int64) (n int, _ error) {
	if f.file == nil && f.err == nil {
		f.file, f.err = os.CreateTemp(f.Dir, "traceq-*.spill")
		f.named = f.err == nil && os.Remove(f.file.Name()) != nil
	}
	if f.err == nil {
		n, f.err = transfer(f.file.WriteAt, records, place)
	}
	return n, f.err
}

// ReadAt fills records from a place on. Past the last that was written, it returns [io.EOF].
func (f *File[T]) ReadAt(records []T, place int64) (int, error) {
	if f.file == nil || f.err != nil {
		return 0, cmp.Or(f.err, io.EOF)
	}
	return transfer(f.file.ReadAt, records, place)
}

func transfer[T any](move func([]byte, int64) (int, error), records []T, place int64) (int, error) {
	size := int(unsafe.Sizeof(records[0]))
	n, err := move(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(records))), len(records)*size),
		place*int64(size))
	return n / size, err
}

// WriteError words a failed write for the user. It is nil if none has failed.
func (f *File[T]) WriteError() error {
	err := f.err
	if err == nil {
		return nil
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot write a temporary file in %s: %w\n(give a folder with room as --temp-dir)",
		f.Folder(), err)
}

// Close removes the file, if there is one.
func (f *File[T]) Close() error {
	if f.file == nil {
		return nil
	}
	err := f.file.Close()
	if f.named {
		err = errors.Join(err, os.Remove(f.file.Name()))
	}
	return err
}
