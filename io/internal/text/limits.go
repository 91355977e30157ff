package text

import (
	"cmp"
	"fmt"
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
