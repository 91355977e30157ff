package cache

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	lifetime        = 30 * 24 * time.Hour // of an entry that no run uses
	partialLifetime = time.Minute         // of a partial file that no run holds
)

// user is in each file's name. Users who share a folder cannot read or replace each other's files.
var user = "u" + strconv.Itoa(max(os.Getuid(), 0))

var cacheFile = regexp.MustCompile(`^(?:[0-9a-f]{64}(?:\.(u\d+))?\.entry|partial-\d+(?:\.(u\d+))?)$`)

func entryPath(dir string, key Key) string { return filepath.Join(dir, string(key)+"."+user+".entry") }

func createPartial(dir string) (*os.File, error) {
	file, err := os.CreateTemp(dir, "partial-*."+user)
	if err == nil {
		markInUse(file)
	}
	return file, err
}

func discard(partial *os.File) {
	_ = partial.Close()
	_ = os.Remove(partial.Name()) // it may be gone already
}

func isPartial(file fs.FileInfo) bool { return strings.HasPrefix(file.Name(), "partial-") }

// ownFiles lists this user's files, and those that name no user, the most recently used first.
func ownFiles(dir string) (files []fs.FileInfo, err error) {
	all, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for _, file := range all {
		if parts := cacheFile.FindStringSubmatch(file.Name()); parts == nil || parts[1]+parts[2] != "" && parts[1]+parts[2] != user {
			continue
		}
		if info, err := file.Info(); err == nil {
			files = append(files, info)
		}
	}
	slices.SortFunc(files, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	return files, err
}

// trim drops what has expired, and then the least recently used entries until the rest take
// no more than size bytes. It reports whether they do.
func trim(dir string, size int64) bool {
	if size < 0 {
		return false
	}
	files, _ := ownFiles(dir) // a folder that cannot be listed cannot be trimmed
	var total int64
	for _, file := range files {
		if !isPartial(file) {
			total += file.Size()
		}
	}
	for _, file := range slices.Backward(files) {
		path, age := filepath.Join(dir, file.Name()), time.Since(file.ModTime())
		switch {
		case isPartial(file) && age > partialLifetime:
			_ = removeIdle(path)
		case !isPartial(file) && (age > lifetime || total > size) && removeIdle(path) == nil:
			total -= file.Size()
		}
	}
	return total <= size
}

// Usage counts the user's entries in dir and their bytes.
func Usage(dir string) (entries int, size int64, err error) {
	files, err := ownFiles(dir)
	for _, file := range files {
		size += file.Size()
	}
	return len(files), size, err
}

var errInUse = errors.New("a run is using it")

// Clear removes the user's entries in dir, but for those that a run is using, and nothing else.
func Clear(dir string) error {
	files, err := ownFiles(dir)
	for _, file := range files {
		failure := removeIdle(filepath.Join(dir, file.Name()))
		anothers := errors.Is(failure, fs.ErrPermission) && !strings.Contains(file.Name(), ".u")
		if !anothers && !errors.Is(failure, errInUse) && !errors.Is(failure, fs.ErrNotExist) {
			err = errors.Join(err, failure)
		}
	}
	return err
}
