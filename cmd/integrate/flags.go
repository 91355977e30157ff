package main

import (
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/pipeline"
)

func outFlag(usage string) cli.Flag {
	return &cli.StringFlag{Name: "out", Usage: usage, TakesFile: true}
}

func seedFlag() cli.Flag {
	return &cli.Uint64Flag{Name: "seed", Value: 1, Usage: "seed `N` of every random choice"}
}

func threadsFlag() cli.Flag {
	return &cli.IntFlag{Name: "threads", DefaultText: "all", Usage: "use `N` processors; the results are the same for any N"}
}

func limitThreads(c *cli.Context) error {
	if !c.IsSet("threads") {
		return nil
	}
	threads := c.Int("threads")
	if threads < 1 || threads > 4096 {
		return fault.Errorf("--threads is %d; write a number from 1 to 4096", threads)
	}
	runtime.GOMAXPROCS(threads)
	return nil
}

// flagsFirst moves a command's flags before its arguments, where urfave/cli looks for them.
func flagsFirst(app *cli.App, args []string) []string {
	if len(args) < 2 || app.Command(args[1]) == nil {
		return args
	}
	flags, rest := slices.Clone(args[:2]), []string{"--"}
	for i := 2; i < len(args); i++ {
		switch arg := args[i]; {
		case arg == "--":
			return slices.Concat(flags, rest, args[i+1:])
		case arg == "-h" || arg == "--help":
			return append(flags[:2], arg)
		case len(arg) < 2 || arg[0] != '-':
			rest = append(rest, arg)
		default:
			name, value, joined := strings.Cut(arg, "=")
			switch flag := flagNamed(app.Command(args[1]), name); {
			case joined:
				flags = append(flags, name+"="+decimal(flag, value))
			case flag == nil || !flag.TakesValue():
				flags = append(flags, arg)
			case i+1 == len(args):
				return append(flags, arg) // for the parser to say that its value is missing
			default:
				flags, i = append(flags, arg, decimal(flag, args[i+1])), i+1
			}
		}
	}
	return append(flags, rest...)
}

func flagNamed(command *cli.Command, name string) cli.DocGenerationFlag {
	for _, flag := range command.Flags {
		if found, ok := flag.(cli.DocGenerationFlag); ok && slices.Contains(flag.Names(), strings.TrimLeft(name, "-")) {
			return found
		}
	}
	return nil
}

var leadingZeros = regexp.MustCompile(`^([+-]?)[0_]+(\d)`)

// decimal makes 010 mean ten, as in a job array's padded numbers. The parser would take it for octal.
func decimal(flag cli.Flag, value string) string {
	switch flag.(type) {
	case *cli.IntFlag, *cli.Int64Flag, *cli.UintFlag, *cli.Uint64Flag:
		return leadingZeros.ReplaceAllString(value, "$1$2")
	}
	return value
}

func usageFault(c *cli.Context, err error, _ bool) error {
	return fault.Errorf("%w; see %s --help", err, c.Command.HelpName)
}

// require checks the number of arguments, and that some flags were given.
func require(c *cli.Context, arguments int, flags ...string) error {
	usage := strings.TrimSpace(c.Command.HelpName + " " + c.Command.ArgsUsage)
	switch {
	case c.NArg() < arguments:
		return fault.Errorf("an argument is missing; write %s", usage)
	case c.NArg() > arguments:
		return fault.Errorf("unexpected argument %q; write %s", c.Args().Get(arguments), usage)
	}
	for _, name := range flags {
		if c.String(name) == "" {
			return fault.Errorf("--%s is missing; write %s", name, usage)
		}
	}
	return nil
}

func warn(c *cli.Context, warnings []string) {
	for _, warning := range warnings {
		fmt.Fprintln(c.App.ErrWriter, "warning:", warning)
	}
}

// show prints a result, if there is one, and passes its error on.
func show(c *cli.Context, result *pipeline.Result, err error) error {
	if result != nil {
		warn(c, result.Warnings)
		fmt.Fprint(c.App.Writer, result.Summary)
	}
	return err
}
