package matrix

import (
	"bytes"
	"errors"
	"io"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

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
	reserved int         // rows
	budget   text.Budget // for their ids
	failure  error       // to fetch a block

	moving sync.RWMutex // held for reading while a worker writes into values
	values []float64
}

// readBody fills the matrix and reports whether GEO's end mark closed it.
func (r *reading) readBody(source *text.Source, parser *rowParser) (ended bool, err error) {
	b := &body{source: source, parser: parser}
	parallel.For(runtime.GOMAXPROCS(0), func(int) { b.work() })
	if b.failure != nil && !slices.ContainsFunc(b.pieces, func(p *piece) bool { return p.failure != nil }) {
		return false, b.failure // before anything more is allocated
	}
	m, width := &r.matrix, parser.width
	m.Rows, r.info.RowLines = make([]string, 0, b.reserved), make([]int, 0, b.reserved)
	var doubts doubt
	var wordy []wordyRow
	for _, p := range b.pieces {
		for _, w := range p.wordy {
			wordy = append(wordy, wordyRow{row: len(m.Rows) + w.row, failure: w.failure})
		}
		if p.failure != nil && wordy != nil {
			return false, wordy[0].failure
		}
		if p.failure != nil {
			return false, p.failure
		}
		for _, flagged := range p.flagged {
			r.markFlagged(len(m.Rows)+flagged.row, parser.header[flagged.column])
		}
		if len(m.Rows) < p.firstRow { // comments took up reserved rows
			copy(b.values[len(m.Rows)*width:], b.values[p.firstRow*width:][:len(p.ids)*width])
		}
		doubts.join(p.doubts, len(m.Rows)*width)
		m.Rows, r.info.RowLines = append(m.Rows, p.ids...), append(r.info.RowLines, p.lines...)
		r.info.Symbols, r.rowMeasures = append(r.info.Symbols, p.symbols...), append(r.rowMeasures, p.measures...)
		r.infinities += p.infinities
		if ended = p.ended; ended {
			break
		}
	}
	if err := r.markFooter(wordy); err != nil {
		return false, err
	}
	m.Values = b.values[:len(m.Rows)*width]
	return ended, r.settle(doubts, m.Values, parser.style)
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
	const perRow = 128 // bytes for an id and a line number, in a piece and in the matrix
	err := b.budget.Spend(perRow*(rows-b.reserved), "the ids")
	if rows*width > cap(b.values) {
		b.moving.Lock()
		defer b.moving.Unlock()
	}
	if err == nil {
		b.values, err = extend(b.values, rows*width, b.source.Progress(), limits.Cells)
	}
	if err != nil {
		return text.Errorf(b.source.Name, 0, "%w", err)
	}
	b.reserved = rows
	return nil
}
