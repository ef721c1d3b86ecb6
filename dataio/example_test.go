package dataio_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/ogstune/ogstune/dataio"
)

// A result is written as its input was: here with the semicolons, the decimal
// commas, the header and the time column.
func Example() {
	ctx := context.Background()
	table := strings.NewReader("time (s);volts\n0,0;1,5\n0,5;-3,0\n1,0;2,5\n")
	data, err := dataio.Open(ctx, "-", dataio.Options{Stdin: table}) // or a file's path
	if err != nil {
		log.Fatal(err)
	}
	defer data.Close()
	fmt.Println(data.Kind, data.Names, data.Rate, "Hz")

	values, err := data.Load()
	if err != nil {
		log.Fatal(err)
	}
	for i := range values.Real {
		values.Real[i] /= 2
	}

	out, err := dataio.NewOutput("-", data, os.Stdout)
	if err != nil {
		log.Fatal(err)
	}
	if _, err := out.Write(ctx, values); err != nil {
		log.Fatal(err)
	}
	// Output:
	// table [volts] 2 Hz
	// time (s);volts
	// 0,0;0,75
	// 0,5;-1,5
	// 1,0;1,25
}
