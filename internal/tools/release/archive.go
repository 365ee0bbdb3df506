package main

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"strings"
)

// pack copies each file under dir to the entry that begin starts, named as if dir were called top.
func pack(dir, top string, begin func(name string, info fs.FileInfo) (io.Writer, error)) error {
	tree := os.DirFS(dir)
	return fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasPrefix(entry.Name(), ".") {
			return err
		}
		info, infoErr := entry.Info()
		content, err := fs.ReadFile(tree, name)
		if err = errors.Join(infoErr, err); err != nil {
			return err
		}
		w, err := begin(path.Join(top, name), info)
		if err == nil {
			_, err = w.Write(content)
		}
		return err
	})
}

func writeTarGz(w io.Writer, dir, top string) error {
	compressed := gzip.NewWriter(w)
	archive := tar.NewWriter(compressed)
	err := pack(dir, top, func(name string, info fs.FileInfo) (io.Writer, error) {
		header := tar.Header{Name: name, Size: info.Size(), ModTime: info.ModTime(), Mode: 0o644}
		if path.Base(name) == "traceq" {
			header.Mode = 0o755
		}
		return archive, archive.WriteHeader(&header)
	})
	return errors.Join(err, archive.Close(), compressed.Close())
}

func writeZip(w io.Writer, dir, top string) error {
	archive := zip.NewWriter(w)
	err := pack(dir, top, func(name string, info fs.FileInfo) (io.Writer, error) {
		return archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: info.ModTime()})
	})
	return errors.Join(err, archive.Close())
}
