package outdir

import (
	"errors"
	"slices"
	"strings"

	"golang.org/x/sys/unix"
)

const canExchange = true

func exchangeDirectories(a, b string) error {
	return unix.Renameat2(unix.AT_FDCWD, a, unix.AT_FDCWD, b, unix.RENAME_EXCHANGE)
}

// copyAttributes gives path the extended attributes of model and no others. Linux keeps ACLs among them.
// Unless all are needed, only an ACL that cannot be copied is an error.
func copyAttributes(path, model string, needAll bool) (failure error) {
	buffer := make([]byte, 64<<10) // the kernel's bound on a value and on the list
	list := func(path string) []string {
		size, err := unix.Listxattr(path, buffer)
		if err != nil && !errors.Is(err, errors.ErrUnsupported) {
			failure = err
		}
		return strings.FieldsFunc(string(buffer[:max(size, 0)]), func(r rune) bool { return r == 0 })
	}
	note := func(name string, err error) {
		if err != nil && (needAll || strings.HasPrefix(name, "system.posix_acl")) {
			failure = err
		}
	}
	wanted := list(model)
	for _, name := range list(path) {
		if !slices.Contains(wanted, name) {
			note(name, unix.Removexattr(path, name)) // inherited from the folder above
		}
	}
	for _, name := range wanted {
		size, err := unix.Getxattr(model, name, buffer)
		if err == nil {
			err = unix.Setxattr(path, name, buffer[:size], 0)
		}
		note(name, err)
	}
	return failure
}
