package text

import (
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
			return file, filepath.ToSlash(member)
		}
		parent := filepath.Dir(file)
		if err == nil || parent == file {
			return path, ""
		}
		file = parent
	}
}
