//go:build !linux && !darwin

package outdir

import (
	"errors"
	"io/fs"
)

const canExchange = false

func exchangeDirectories(_, _ string) error { return errors.ErrUnsupported }
func copyOwner(string, fs.FileInfo) error   { return errors.ErrUnsupported }
