// Package fault marks errors that the user can mend: a fault in the call, the
// config or the data, as opposed to a failure of the machine or the program.
package fault

import (
	"errors"
	"fmt"
)

type marked struct{ error }

func (m marked) Unwrap() error { return m.error }

// Errorf formats a fault. Say where, what, and what to do.
func Errorf(format string, args ...any) error { return marked{fmt.Errorf(format, args...)} }

// Mark returns err as a fault, or nil if err is nil.
func Mark(err error) error {
	if err == nil {
		return nil
	}
	return marked{err}
}

// Is reports whether err is or wraps a fault.
func Is(err error) bool { return errors.As(err, new(marked)) }
