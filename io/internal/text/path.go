package text

import (
	"io"
	"os"
	"path/filepath"
)

// Locate splits a path that continues into an archive into the archive's path
// and the rest, with slashes. Any other path is returned as it is.
func Locate(path string) (file, member string) {
	for file = path; ; {
		info, err := os.Stat(file)
		if err == nil && file != path && info.Mode().IsRegular() {
			member, _ = filepath.Rel(file, path) // file is a parent of path
			return file, cleanName(member)
		}
		parent := filepath.Dir(file)
		if err == nil || parent == file {
			return path, ""
		}
		file = parent
	}
}

// inArchive is an archive together with the path wanted in it, which Open follows.
type inArchive struct {
	*os.File
	wanted string
}

// WithFile opens path, which may continue into an archive, and passes it to read, which gives it to Open.
func WithFile[T any](path string, read func(io.Reader) (T, error)) (T, error) {
	var none T
	onDisk, member := Locate(path)
	file, err := os.Open(onDisk)
	if err != nil {
		return none, FileError(path, err)
	}
	defer func() { _ = file.Close() }()
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return none, Errorf(path, 0, "this is a folder; give the path of a file in it")
	}
	if member != "" {
		return read(inArchive{file, member})
	}
	return read(file)
}
