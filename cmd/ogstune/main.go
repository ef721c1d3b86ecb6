// Ogstune picks λ for overlapping group shrinkage (OGS) from noisy data alone,
// says how sure it is, and denoises the data.
//
// Usage:
//
//	ogstune tune FILE... [-o OUT]
//	ogstune denoise FILE... -o OUT [--lambda L | --alpha A | --params TUNE.json]
//	ogstune table gen | lookup | show | plot | merge
//	ogstune noise add | estimate
//
// Each command describes its flags under --help; docs/cli.md is the manual.
package main

import (
	"context"
	"os"
)

func main() {
	os.Exit(run(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
