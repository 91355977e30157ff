//go:build !unix || aix || solaris

package cache

import (
	"errors"
	"os"
	"syscall"
)

// markInUse has nothing to do: Windows removes no open file.
func markInUse(*os.File) {}

func removeIdle(path string) error {
	const sharingViolation = syscall.Errno(32)
	err := os.Remove(path)
	if errors.Is(err, sharingViolation) {
		return errInUse
	}
	return err
}
