package text

import (
	"errors"
	"fmt"
	"io/fs"
	"strconv"
	"strings"

	"github.com/integrate/integrate/internal/words"
)

// Errorf returns an error that starts "name:line: ", or "name: " for line 0.
func Errorf(name string, line int, format string, args ...any) error {
	if line > 0 {
		name += ":" + strconv.Itoa(line)
	}
	return fmt.Errorf("%s: %w", name, fmt.Errorf(format, args...))
}

// FileError words a failure to open path.
func FileError(path string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return Errorf(path, 0, "%w; check the path", err)
}

// Ragged words the fault of a row whose length is not the header's.
func Ragged(cells, width int) error {
	return fmt.Errorf("%s where the header calls for %d; look for a lost or extra separator or a file cut short, and write NA for a missing value", words.Count(cells, "cell"), width)
}

// Show quotes a cell for a message, cut short if it is long.
func Show(cell string) string {
	const longest = 60
	if len(cell) > longest {
		cell = strings.ToValidUTF8(cell[:longest], "") + "…"
	}
	return strconv.Quote(cell)
}

// ShowSome quotes the first few of a list of cells.
func ShowSome(cells []string) string {
	const most = 12
	var shown []string
	for _, cell := range cells[:min(len(cells), most)] {
		shown = append(shown, Show(cell))
	}
	if len(cells) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(cells)-most)
	}
	return strings.Join(shown, ", ")
}

// verdict is a failure that already says what is wrong and what to do.
type verdict struct{ error }

func (v verdict) Unwrap() error { return v.error }

// Refusal words the failure to read a file that may well be sound.
func Refusal(format string, args ...any) error { return verdict{fmt.Errorf(format, args...)} }

// IsWorded reports whether an error is a limit, a refusal or the damage of an outer layer.
func IsWorded(err error) bool {
	_, past := errors.AsType[*LimitError](err)
	_, worded := errors.AsType[verdict](err)
	return past || worded
}

// Damaged words the failure of a decoder, unless it is worded.
func Damaged(format string, cause error) error {
	if IsWorded(cause) {
		return cause
	}
	return Refusal("the %s data are damaged or cut short (%v); download or save the file again", format, cause)
}

// Recovered returns the cause of a decoding library's panic as an error.
func Recovered(cause any) error {
	if err, ok := cause.(error); ok {
		return err
	}
	return fmt.Errorf("%v", cause)
}
