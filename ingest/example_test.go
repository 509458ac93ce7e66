package ingest_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/ingest"
)

func ExampleDecoder() {
	input := config.DefaultInput()
	input.Src, input.Dst, input.Time = "user.id", "followed", "at"
	decoder, err := ingest.NewDecoder(input)
	if err != nil {
		panic(err)
	}
	value := `{"user":{"id":7},"followed":"ana","at":1767607200000}`
	events, err := decoder.Decode(context.Background(), nil, ingest.Message{Value: []byte(value)})
	if err != nil {
		panic(err)
	}
	fmt.Println(string(ingest.AppendEvent(nil, events[0])))
	// Output: {"op":"add","src":"7","dst":"ana","time":"2026-01-05T10:00:00Z"}
}

func ExampleFiles() {
	const table = `From;To;Date
ana;bo;5 Jan 2026 10:15
bo;cy;5 Jan 2026 10:40
cy;ana;5 Jan 2026 12:05
`
	files, err := ingest.OpenFiles([]string{"-"}, ingest.FileOptions{
		Input: config.DefaultInput(),
		Step:  time.Hour,
		Stdin: strings.NewReader(table),
	})
	if err != nil {
		panic(err)
	}
	defer func() { _ = files.Close() }()

	events := 0
	for {
		batch, err := files.Next(context.Background())
		if errors.Is(err, io.EOF) {
			return
		} else if err != nil {
			panic(err)
		}
		if events += len(batch.Events); !batch.More {
			fmt.Println(events, "until", batch.End.Format(time.Kitchen))
			events = 0
		}
	}
	// Output:
	// 2 until 11:00AM
	// 1 until 1:00PM
}

func ExampleParseTime() {
	for _, text := range []string{"1767607200000", "5 Jan 2026 11:00 +01:00", "05/01/2026"} {
		t, err := ingest.ParseTime(text)
		if err != nil {
			fmt.Println(err)
			continue
		}
		fmt.Println(t)
	}
	// Output:
	// 2026-01-05 10:00:00 +0000 UTC
	// 2026-01-05 10:00:00 +0000 UTC
	// time "05/01/2026": want a date such as 2026-01-05T10:00:00Z, or a Unix time
}
