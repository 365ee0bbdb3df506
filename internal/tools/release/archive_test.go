package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"os"
	"testing"
	"testing/fstest"
)

func TestArchivesHoldTheStageUnderOneFolder(t *testing.T) {
	stage := t.TempDir()
	var tarred, zipped bytes.Buffer
	err := errors.Join(
		os.CopyFS(stage, fstest.MapFS{".hidden": {}, "traceq": {Data: []byte("program")}}),
		writeTarGz(&tarred, stage, "top"), writeZip(&zipped, stage, "top"))
	unpacked, errGzip := gzip.NewReader(&tarred)
	files, errZip := zip.NewReader(bytes.NewReader(zipped.Bytes()), int64(zipped.Len()))
	if err = errors.Join(err, errGzip, errZip); err != nil {
		t.Fatal(err)
	}
	if content, err := fs.ReadFile(files, "top/traceq"); string(content) != "program" || len(files.File) != 1 {
		t.Errorf("the zip has %d files, and the program is %q: %v", len(files.File), content, err)
	}
	entries := tar.NewReader(unpacked)
	header, err := entries.Next()
	content, _ := io.ReadAll(entries)
	if err != nil || header.Name != "top/traceq" || header.Mode != 0o755 || string(content) != "program" {
		t.Errorf("the tar starts with %+v, holding %q: %v", header, content, err)
	}
}
