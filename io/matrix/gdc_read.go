package matrix

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/integrate/integrate/io/internal/text"
)

// readOne reads the file of sample k.
func (d *download) readOne(k int, content io.Reader, opt Options) (*reading, error) {
	r := &reading{name: d.files[k], opt: opt, oneSample: true}
	if err := r.read(content); err != nil {
		return nil, err
	}
	if n := len(r.matrix.Columns); n != 1 {
		return nil, text.Errorf(r.name, r.info.HeaderLine, "%d columns of values where one sample's are expected; download gene or miRNA expression quantification files", n)
	}
	return r, nil
}

func (d *download) read(opt Options) (*Matrix, *Info, error) {
	var first *reading
	var values []float64
	width := len(d.files)
	warnings := make([][]string, width)
	err := d.eachFile(opt, func(k int, content io.Reader) error {
		r, err := d.readOne(k, content, opt)
		if err != nil {
			return err
		}
		if first == nil {
			first = r
			if values, err = newValues(len(r.matrix.Rows), width, opt.internal().Limits.OrDefault()); err != nil {
				return text.Errorf(d.sheet, 0, "%w", err)
			}
		}
		if ids := first.matrix.Rows; r.measure != first.measure || !slices.Equal(r.matrix.Rows, ids) {
			return text.Errorf(r.name, r.info.HeaderLine, "its %d features are not the %d of %s, in the same order; download the file again, and keep to one workflow and release", len(r.matrix.Rows), len(ids), first.name)
		}
		for i, value := range r.matrix.Values {
			values[i*width+k] = value
		}
		for _, warning := range r.info.Warnings {
			warnings[k] = append(warnings[k], d.samples[k]+": "+warning)
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	return &Matrix{Corner: first.matrix.Corner, Rows: first.matrix.Rows, Columns: d.samples, Values: values}, &Info{
		Layout:         fmt.Sprintf("GDC download; %d files, %s", width, cmp.Or(first.measure, "one value each")),
		FeaturesInRows: true,
		Origins:        d.origins,
		Symbols:        first.info.Symbols,
		Notes:          first.info.Notes,
		Warnings:       slices.Concat(warnings...),
		SetAside:       slices.Concat(d.setAside, first.info.SetAside),
	}, nil
}
