package outdir

import (
	"os"
	"path/filepath"
)

// removeTree is os.RemoveAll, with a second try by plain deletes. On Windows, RemoveAll uses a newer
// system call than os.Remove does, and gives up where that is "not implemented", as it is in Wine 8.
func removeTree(path string) error {
	if os.RemoveAll(path) == nil {
		return nil
	}
	return removeEachEntry(path)
}

// removeEachEntry deletes a tree from its leaves up. It follows no link.
func removeEachEntry(path string) error {
	info, err := os.Lstat(path)
	if err != nil {
		return err
	}
	if info.IsDir() {
		entries, err := os.ReadDir(path)
		if err != nil {
			return err
		}
		for _, entry := range entries {
			if err := removeEachEntry(filepath.Join(path, entry.Name())); err != nil {
				return err
			}
		}
	}
	return os.Remove(path)
}
