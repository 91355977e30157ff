package matrix

import (
	"bytes"
	"errors"
	"io"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/integrate/integrate/internal/heap"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/io/internal/text"
)

// body reads the rows of a text file. Workers take turns to fetch a block and
// reserve its rows, then parse it straight into the matrix, so that one
// decompresses while the others parse and only a block each is held as text.
type body struct {
	source *text.Source
	parser *rowParser
	stop   atomic.Bool

	turn     sync.Mutex // guards source and the fields below
	pieces   []*piece
	reserved int   // rows
	failure  error // to fetch a block

	moving sync.RWMutex // held for reading while a worker writes into values
	values []float64
}

// readBody fills the matrix and reports whether GEO's end mark closed it.
func (r *reading) readBody(source *text.Source, parser *rowParser) (ended bool, err error) {
	b := &body{source: source, parser: parser}
	parallel.For(runtime.GOMAXPROCS(0), func(int) { b.work() })
	m, width := &r.matrix, parser.width
	m.Rows, r.info.RowLines = make([]string, 0, b.reserved), make([]int, 0, b.reserved)
	for _, p := range b.pieces {
		if p.failure != nil {
			return false, p.failure
		}
		if len(m.Rows) < p.firstRow { // comments took up reserved rows
			copy(b.values[len(m.Rows)*width:], b.values[p.firstRow*width:][:len(p.ids)*width])
		}
		m.Rows, r.info.RowLines = append(m.Rows, p.ids...), append(r.info.RowLines, p.lines...)
		r.infinities += p.infinities
		if ended = p.ended; ended {
			break
		}
	}
	m.Values = b.values[:len(m.Rows)*width]
	return ended, b.failure
}

func (b *body) work() {
	var block text.Block
	for {
		p, values := b.take(&block)
		if p == nil {
			return
		}
		b.parser.parse(block, values, p)
		b.moving.RUnlock()
		if p.failure != nil {
			b.stop.Store(true)
		}
	}
}

// take fetches the next block and returns the room for it, with moving held for
// reading. It returns nil when there is nothing more to do.
func (b *body) take(block *text.Block) (*piece, []float64) {
	b.turn.Lock()
	defer b.turn.Unlock()
	if b.stop.Load() {
		return nil, nil
	}
	var err error
	p := &piece{firstRow: b.reserved}
	if *block, err = b.source.NextBlock(block.Bytes); err == nil {
		err = b.reserve(*block)
	}
	if err != nil {
		b.stop.Store(true)
		if !errors.Is(err, io.EOF) {
			b.failure = err
		}
		return nil, nil
	}
	b.pieces = append(b.pieces, p)
	b.moving.RLock()
	return p, b.values[p.firstRow*b.parser.width:]
}

func (b *body) reserve(block text.Block) error {
	limits, width := b.source.Options.Limits, b.parser.width
	rows := b.reserved + b.parser.mostRows(block)
	if err := limits.Check(rows, width); err != nil {
		allowed := int(min(limits.Rows, limits.Cells/int64(width)))
		line := block.Line + min(allowed-b.reserved, bytes.Count(block.Bytes, []byte{'\n'})-1)
		return text.Errorf(b.source.Name, line, "%w", err)
	}
	b.reserved = rows
	if rows*width > cap(b.values) {
		b.moving.Lock()
		defer b.moving.Unlock()
	}
	b.values = extend(b.values, rows*width, b.source.Progress(), limits.Cells)
	return nil
}

// extend lengthens values. When it must move them, it makes room for the whole
// table, judged from the share read so far; room that stays unused is never
// touched, so it takes no memory.
func extend(values []float64, length int, share float64, mostCells int64) []float64 {
	if length <= cap(values) {
		return values[:length]
	}
	// No guess goes beyond 4 GiB until that much has really been read.
	const margin, boldestGuess = 1.15, 1 << 29
	room := 2 * float64(length)
	if share >= 1 {
		room = float64(length)
	} else if share > 0 {
		room = min(margin*float64(length)/share, max(boldestGuess, 4*float64(length)))
	}
	moved := make([]float64, length, max(length, int(min(room, float64(mostCells)))))
	heap.PreferHugePages(moved)
	copy(moved, values)
	return moved
}
