package outdir

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/integrate/integrate/internal/fault"
)

// WriteFile writes one file whole or not at all, creating its folder if need be.
// A device, a pipe or a name for an open stream, such as /dev/stdout, is simply written.
func WriteFile(path string, write func(io.Writer) error) error {
	existing, _ := os.Stat(path)
	var err error
	if existing != nil && (!existing.Mode().IsRegular() || namesStream(path)) {
		err = writeStream(path, write)
	} else {
		err = replaceFile(path, write)
	}
	if err != nil {
		return writeError(path, err)
	}
	return nil
}

func namesStream(path string) bool {
	return strings.HasPrefix(path, "/dev/std") || strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/")
}

func writeStream(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	return fill(file, write)
}

func replaceFile(path string, write func(io.Writer) error) error {
	path, err := resolve(path)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	draft := filepath.Join(filepath.Dir(path), reserved+rand.Text())
	file, err := createLike(draft, path)
	if err != nil {
		return err
	}
	if err = fill(file, write); err == nil {
		err = rename(draft, path)
	}
	if err != nil {
		_ = remove(draft)
	}
	return err
}

// fill writes file through a buffer, which remembers an error that write ignores, and closes it.
func fill(file *os.File, write func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(file, 1<<16)
	err := write(buffer)
	if err == nil {
		err = buffer.Flush()
	}
	return cmp.Or(err, file.Close())
}

func writeError(path string, err error) error {
	err = fmt.Errorf("writing %s: %w", path, cause(err))
	if isBadPlace(err) {
		return fault.Mark(err)
	}
	return err
}

// cause strips the path from an error of the system: it names a hidden file.
func cause(err error) error {
	if failed, ok := err.(*fs.PathError); ok { //nolint:errorlint // a wrapped one has context worth keeping
		return failed.Err
	}
	return err
}
