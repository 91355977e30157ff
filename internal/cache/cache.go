// Package cache keeps the results of costly stages between runs.
//
// An entry is one file named for its key and its user: any number of float64 values
// that are read on demand, a gob value, and a checksum of both. The cache is only a
// convenience: whatever happens to its folder, a run goes on while its open entries can be read.
package cache

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"sync/atomic"
)

// Store is a folder of entries. It is safe for concurrent use, also by several processes and users.
type Store struct {
	// Warn, if set, is told the first time that an entry cannot be kept.
	Warn func(error)

	dir       string
	capacity  int64
	temporary bool

	failure atomic.Pointer[error]
	warned  sync.Once
	lock    sync.Mutex
	closers []func()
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

// Capacity is the most bytes that one user's entries may take: INTEGRATE_CACHE_GB, or 10 GB.
func Capacity() (int64, error) {
	text := os.Getenv("INTEGRATE_CACHE_GB")
	if text == "" {
		return 10e9, nil
	}
	gigabytes, err := strconv.ParseFloat(text, 64)
	if err != nil || !(gigabytes >= 0) {
		return 0, fmt.Errorf("INTEGRATE_CACHE_GB is %q; write a number of gigabytes, such as 10", text)
	}
	return int64(min(gigabytes, 1e9) * 1e9), nil
}

// Open opens the user's cache and drops what has expired or does not fit.
func Open() (*Store, error) {
	dir, dirErr := Dir()
	capacity, err := Capacity()
	if err := errors.Join(dirErr, err); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o700); err != nil { // entries hold patients' data
		return nil, err
	}
	probe, err := createPartial(dir)
	if err != nil {
		return nil, err
	}
	discard(probe)
	trim(dir, capacity)
	return &Store{dir: dir, capacity: capacity}, nil
}

// Temporary returns a store that remembers nothing. A run without the cache
// still needs somewhere to put the studies that it does not hold in memory.
func Temporary() *Store { return &Store{temporary: true} }

// IsTemporary reports whether the store forgets its entries when the run ends.
func (s *Store) IsTemporary() bool { return s.temporary }

// Failure is the first error in reading an entry's numbers back. Callers that take a
// failed fit for a finding must ask, since the fit may have failed only for want of its data.
func (s *Store) Failure() error {
	if err := s.failure.Load(); err != nil {
		return *err
	}
	return nil
}

// Close ends the use of all entries.
func (s *Store) Close() {
	s.lock.Lock()
	defer s.lock.Unlock()
	for _, closer := range s.closers {
		closer()
	}
	s.closers = nil
}

func (s *Store) onClose(closer func()) {
	s.lock.Lock()
	defer s.lock.Unlock()
	s.closers = append(s.closers, closer)
}

func (s *Store) warn(err error) {
	if s.Warn != nil {
		s.warned.Do(func() {
			s.Warn(fmt.Errorf("the cache cannot keep this run's intermediate results: %w; free some space, or set INTEGRATE_CACHE to another folder", err))
		})
	}
}
