package main

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"errors"
	"io"
	"path/filepath"
	"time"

	"snell/internal/atomicfile"
)

// stamp is every archived file's time, so that one checkout always gives the same archives.
var stamp = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

// zip writes FOLDER.zip, which unpacks into a folder of that name, and returns its file name.
func (r *release) zip(folder string, contents []file) (string, error) {
	return folder + ".zip", atomicfile.Write(filepath.Join(r.out, folder+".zip"), 0o644, func(w io.Writer) error {
		archive := zip.NewWriter(w)
		for _, f := range contents {
			header := &zip.FileHeader{Name: folder + "/" + f.name, Method: zip.Deflate, Modified: stamp}
			header.SetMode(f.mode)
			entry, err := archive.CreateHeader(header)
			if err == nil {
				_, err = entry.Write(f.content)
			}
			if err != nil {
				return err
			}
		}
		return archive.Close()
	})
}

// tarball does as zip does, for FOLDER.tar.gz.
func (r *release) tarball(folder string, contents []file) (string, error) {
	return folder + ".tar.gz", atomicfile.Write(filepath.Join(r.out, folder+".tar.gz"), 0o644, func(w io.Writer) error {
		compressed := gzip.NewWriter(w)
		archive := tar.NewWriter(compressed)
		for _, f := range contents {
			err := archive.WriteHeader(&tar.Header{Name: folder + "/" + f.name, Mode: int64(f.mode), Size: int64(len(f.content)), ModTime: stamp})
			if err == nil {
				_, err = archive.Write(f.content)
			}
			if err != nil {
				return err
			}
		}
		return errors.Join(archive.Close(), compressed.Close())
	})
}
