package main

import (
	"github.com/urfave/cli/v2"

	"github.com/integrate/integrate/pipeline"
)

func schemaCommand() *cli.Command {
	return &cli.Command{
		Name:  "schema",
		Usage: "print the config's JSON Schema",
		Description: `Editors with a YAML language server then check and complete a config that begins with
"# yaml-language-server: $schema=integrate.schema.json".

Example:
   integrate schema > integrate.schema.json`,
		Action: func(c *cli.Context) error {
			if err := require(c, 0); err != nil {
				return err
			}
			schema, err := pipeline.Schema()
			if err == nil {
				_, err = c.App.Writer.Write(schema)
			}
			return err
		},
	}
}
