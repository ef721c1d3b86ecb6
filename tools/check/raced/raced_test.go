package main

import (
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

const source = `package sum

import "sync"

func Racy(workers int) (total int) {
	var group sync.WaitGroup
	for range workers {
		group.Go(func() { total++ })
	}
	group.Wait()
	return total
}

func Forgotten(start bool) {
	if start {
		go func() {}()
	}
}
`

const tests = `package sum

import "testing"

var flags = []string{"--workers"}

func helper() { Racy(2 * len(flags)) }

func TestThroughAHelper(t *testing.T) { helper(); Forgotten(false) }
func TestWithAChannel(t *testing.T)   { close(make(chan int)) }
func TestPlain(t *testing.T)          { Forgotten(true) }
`

func TestOnASmallModule(t *testing.T) {
	var log strings.Builder
	m := module{dir: t.TempDir(), out: &log}
	err := os.CopyFS(m.dir, fstest.MapFS{
		"go.mod":      {Data: []byte("module example.com/sum\n\ngo 1.26\n")},
		"sum.go":      {Data: []byte(source)},
		"sum_test.go": {Data: []byte(tests)},
	})
	if err != nil {
		t.Fatal(err)
	}
	if err := m.read(); err != nil || !slices.Equal(m.tests, []string{"TestThroughAHelper", "TestWithAChannel"}) {
		t.Fatalf("chose %v: %v", m.tests, err)
	}
	if err := m.checkReach(); err == nil || !strings.Contains(err.Error(), "them:\n\texample.com/sum/sum.go:16\nadd") {
		t.Errorf("want just the start that no chosen test reaches; got %v", err)
	}
	if err := m.test("-race"); err == nil || !strings.Contains(log.String(), "DATA RACE") {
		t.Errorf("the race was not found: %v\n%s", err, &log)
	}
}
