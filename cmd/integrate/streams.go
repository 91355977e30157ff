package main

import (
	"fmt"
	"io"
)

// checkedWriter remembers a failed write, since the commands and the help print without looking.
type checkedWriter struct {
	to      io.Writer
	failure error
}

func (w *checkedWriter) Write(text []byte) (int, error) {
	written, err := w.to.Write(text)
	if err != nil {
		w.failure = fmt.Errorf("the standard output is incomplete: %w", err)
	}
	return written, w.failure
}
