//go:build !linux

package outdir

import "errors"

// macOS can exchange folders too, but the new one would lose an ACL that Go cannot read.
const canExchange = false

func exchangeDirectories(_, _ string) error { return errors.ErrUnsupported }

func copyAttributes(_, _ string, _ bool) error { return nil }
