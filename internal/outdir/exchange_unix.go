//go:build linux || darwin

package outdir

import (
	"io/fs"
	"os"
	"syscall"
)

const canExchange = true

func copyOwner(path string, like fs.FileInfo) error {
	owner := like.Sys().(*syscall.Stat_t)
	return os.Chown(path, int(owner.Uid), int(owner.Gid))
}
