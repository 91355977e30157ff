package matrix

import (
	"cmp"
	"errors"

	"github.com/integrate/integrate/internal/heap"
	"github.com/integrate/integrate/io/internal/text"
)

// newValues returns the room for a matrix of known size.
func newValues(rows, columns int, limits text.Limits) ([]float64, error) {
	if err := limits.Check(rows, columns); err != nil {
		return nil, err
	}
	return extend(nil, rows*columns, 1, limits.Cells)
}

// extend lengthens values. When it must move them, it makes room for the whole
// table, judged from the share read so far; room that stays unused is never
// touched, so it takes no memory.
func extend(values []float64, length int, share float64, mostCells int64) ([]float64, error) {
	if length <= cap(values) {
		return values[:length], nil
	}
	// No guess goes beyond 4 GiB until that much has really been read.
	const margin, boldestGuess = 1.15, 1 << 29
	likely, guess := 2*float64(length), 2*float64(length)
	if share >= 1 {
		likely, guess = float64(length), float64(length)
	} else if share > 0 {
		likely = float64(length) / share
		guess = min(margin*likely, max(boldestGuess, 4*float64(length)))
	}
	room := max(length, int(min(guess, float64(mostCells))))
	// A guess that is refused may be too high, so the file is refused only once its values are known not to fit.
	for least := min(room, length+length/4); reserve(room) != nil; room = max(least, room-room/10) {
		if room == least {
			return nil, cmp.Or(reserve(max(least, int(min(likely, float64(mostCells))))), errors.New("not enough memory for the values"))
		}
	}
	moved := make([]float64, length, room)
	heap.PreferHugePages(moved)
	const piece = 1 << 20 // values; only so many are held twice
	for from := 0; from < len(values); from += piece {
		old := values[from:min(len(values), from+piece)]
		copy(moved[from:], old)
		release(old)
	}
	return moved, nil
}

// reserve asks for a number of values, and for a little to work with beside them.
func reserve(values int) error {
	return text.Reserve(8*int64(values)+min(int64(values), 64<<20), "the values")
}
