// Package cache keeps the results of costly stages between runs.
//
// An entry is one file named for its key: a gob value, any number of float64
// values that are read on demand, and a checksum of both.
package cache

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"sync"
	"time"
)

// Entries that no run has used for this long are removed.
const lifetime = 30 * 24 * time.Hour

// Store is a folder of entries. It is safe for concurrent use, also by several processes.
type Store struct {
	dir       string
	temporary bool

	lock sync.Mutex
	open []*os.File
}

// Dir is the cache's place: INTEGRATE_CACHE, or "integrate" in the user's cache folder.
func Dir() (string, error) {
	if dir := os.Getenv("INTEGRATE_CACHE"); dir != "" {
		return dir, nil
	}
	base, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("%w; set INTEGRATE_CACHE to a folder", err)
	}
	return filepath.Join(base, "integrate"), nil
}

// Open opens the user's cache and drops the entries that have expired.
func Open() (*Store, error) {
	dir, err := Dir()
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o700); err != nil { // entries hold patients' data
		return nil, err
	}
	probe, err := os.CreateTemp(dir, "partial-")
	if err != nil {
		return nil, err
	}
	if err := errors.Join(probe.Close(), os.Remove(probe.Name())); err != nil {
		return nil, err
	}
	return &Store{dir: dir}, eachFile(dir, func(path string, info fs.FileInfo) error {
		if time.Since(info.ModTime()) > lifetime {
			_ = os.Remove(path) // another run may have been first
		}
		return nil
	})
}

// Temporary returns a store that remembers nothing. A run without the cache
// still needs somewhere to put the studies that it does not hold in memory.
func Temporary() *Store { return &Store{dir: os.TempDir(), temporary: true} }

// Close ends the use of all entries.
func (s *Store) Close() {
	s.lock.Lock()
	defer s.lock.Unlock()
	for _, file := range s.open {
		_ = file.Close() // it was only read
		if s.temporary {
			_ = os.Remove(file.Name()) // already gone where the system allows that
		}
	}
	s.open = nil
}

func (s *Store) keep(file *os.File) {
	s.lock.Lock()
	defer s.lock.Unlock()
	s.open = append(s.open, file)
}

// Usage counts the entries in dir and their bytes.
func Usage(dir string) (entries int, size int64, err error) {
	err = eachFile(dir, func(_ string, info fs.FileInfo) error {
		entries, size = entries+1, size+info.Size()
		return nil
	})
	return entries, size, err
}

// Clear removes the entries in dir, and nothing else.
func Clear(dir string) error {
	return eachFile(dir, func(path string, _ fs.FileInfo) error { return os.Remove(path) })
}

var ownName = regexp.MustCompile(`^([0-9a-f]{64}\.entry|partial-\d+)$`)

func eachFile(dir string, visit func(path string, info fs.FileInfo) error) error {
	files, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, file := range files {
		if info, statErr := file.Info(); statErr == nil && ownName.MatchString(file.Name()) {
			err = errors.Join(err, visit(filepath.Join(dir, file.Name()), info))
		}
	}
	return err
}
