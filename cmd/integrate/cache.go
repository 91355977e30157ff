package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/words"
)

func cacheCommand() *cli.Command {
	return &cli.Command{
		Name:  "cache",
		Usage: "show or clear the cache of parsed matrices and imputations",
		Description: `The cache holds copies of your data. It lies where INTEGRATE_CACHE says, else in your user cache folder.
It takes at most 10 GB, or as many as INTEGRATE_CACHE_GB says, and drops entries unused for 30 days.
Clearing it is always safe: the entries that a run is using stay, as do other users'.

Example:
   integrate cache --clear`,
		Flags:  []cli.Flag{&cli.BoolFlag{Name: "clear", DisableDefaultText: true, Usage: "remove your entries"}},
		Action: showCache,
	}
}

func showCache(c *cli.Context) error {
	if err := require(c, 0); err != nil {
		return err
	}
	dir, err := cache.Dir()
	if err == nil && c.Bool("clear") {
		err = cache.Clear(dir)
	}
	if err != nil {
		return err
	}
	capacity, err := cache.Capacity()
	if err != nil {
		return fault.Mark(err)
	}
	entries, size, err := cache.Usage(dir)
	if err != nil {
		return err
	}
	fmt.Fprintf(c.App.Writer, "%s: %s, %.1f MB of at most %g GB\n", dir, words.Count(entries, "entry"), float64(size)/1e6, float64(capacity)/1e9)
	if entries > 0 && c.Bool("clear") {
		fmt.Fprintln(c.App.Writer, "Those are in use by a run, or another user's.")
	}
	return nil
}
