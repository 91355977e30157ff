package outdir

import (
	"cmp"
	"context"
)

// Fill holds dir while write stages its files, and publishes them if it succeeds.
// When ctx ends Fill returns at once, with the earlier results intact: a long
// computation need not be interruptible, since its later writes just fail.
func Fill(ctx context.Context, dir string, write func(*Folder) error) error {
	folder, err := Begin(dir)
	if err != nil {
		return err
	}
	defer folder.Abandon()
	done := make(chan error, 1)
	go func() { done <- write(folder) }()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case err := <-done:
		// When both are ready, select picks either.
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return err
		}
		return folder.Commit()
	}
}
