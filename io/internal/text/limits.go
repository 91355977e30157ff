package text

import (
	"cmp"
	"fmt"

	"github.com/integrate/integrate/internal/heap"
)

// Limits bounds what a reader accepts. It mirrors table.Limits.
type Limits struct{ LineBytes, Rows, Columns, Cells, DecompressedBytes int64 }

// OrDefault replaces each zero with its default.
func (l Limits) OrDefault() Limits {
	return Limits{
		LineBytes:         cmp.Or(l.LineBytes, 64<<20),
		Rows:              cmp.Or(l.Rows, 10_000_000),
		Columns:           cmp.Or(l.Columns, 2_000_000),
		Cells:             cmp.Or(l.Cells, 2_000_000_000),
		DecompressedBytes: cmp.Or(l.DecompressedBytes, 64<<30),
	}
}

// Check refuses a table of the given size if it is past a limit.
func (l Limits) Check(rows, columns int) error {
	switch {
	case int64(columns) > l.Columns:
		return PastLimit("columns", l.Columns, "columns")
	case int64(rows) > l.Rows:
		return PastLimit("rows", l.Rows, "rows")
	case columns > 0 && int64(rows) > l.Cells/int64(columns):
		return PastLimit("cells", l.Cells, "cells")
	}
	return nil
}

// LimitError reports a file that is larger than a limit allows.
type LimitError struct {
	what, key string
	limit     int64
}

// PastLimit returns the refusal for the limit with the config key limits.KEY.
func PastLimit(what string, limit int64, key string) error { return &LimitError{what, key, limit} }

func (e *LimitError) Error() string {
	return fmt.Sprintf("more than %d %s; if the file is really that large, raise limits.%s", e.limit, e.what, e.key)
}

// InMemory lowers the defaults for content that is held whole, and as text.
// A limit that the user has changed stands.
func (l Limits) InMemory() Limits {
	usual := Limits{}.OrDefault()
	if l = l.OrDefault(); l.Cells == usual.Cells {
		l.Cells = 100_000_000
	}
	if l.DecompressedBytes == usual.DecompressedBytes {
		l.DecompressedBytes = 4 << 30
	}
	return l
}

// Reserve is heap.Reserve, with a failure that is never taken for damage.
func Reserve(bytes int64, what string) error {
	if err := heap.Reserve(bytes, what); err != nil {
		return verdict{err}
	}
	return nil
}

// Budget asks for memory ahead of many small allocations. The zero value is ready for use.
type Budget struct{ spent, granted int64 }

// Spend counts bytes that are about to be kept, and fails if there is no room for some more.
func (b *Budget) Spend(bytes int, what string) error {
	if b.spent += int64(bytes); b.spent <= b.granted {
		return nil
	}
	step := int64(bytes) + b.spent/4
	b.granted = b.spent + step
	return Reserve(2*step, what) // garbage comes with them
}
