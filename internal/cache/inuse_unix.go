//go:build unix && !aix && !solaris

package cache

import (
	"errors"
	"os"
	"syscall"
)

// markInUse keeps removeIdle off a file until it is closed. On a local disk an open file
// outlives its name anyway, but on NFS it is lost when another machine removes it.
func markInUse(file *os.File) { _ = syscall.Flock(int(file.Fd()), syscall.LOCK_SH|syscall.LOCK_NB) }

func removeIdle(path string) error {
	if file, err := os.OpenFile(path, os.O_RDWR, 0); err == nil {
		defer file.Close() //nolint:errcheck // it is only locked
		if errors.Is(syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK) {
			return errInUse
		}
	}
	return os.Remove(path)
}
