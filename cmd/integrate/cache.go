package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/words"
)

func cacheCommand() *cli.Command {
	return &cli.Command{
		Name:  "cache",
		Usage: "show or clear the cache of parsed matrices and imputations",
		Description: `The cache holds copies of your data. It lies where INTEGRATE_CACHE says, else in your user cache folder.
Entries unused for 30 days are dropped, and clearing it is always safe.

Example:
   integrate cache --clear`,
		Flags:  []cli.Flag{&cli.BoolFlag{Name: "clear", DisableDefaultText: true, Usage: "remove every entry"}},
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
	entries, size, err := cache.Usage(dir)
	if err == nil {
		fmt.Fprintf(c.App.Writer, "%s: %s, %.1f MB\n", dir, words.Count(entries, "entry"), float64(size)/1e6)
	}
	return err
}
