package main

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"net"
	"net/http"
	"slices"
	"sync"
	"time"
)

const connections = 32

// conn is one keep-alive connection. It costs less than http.Client, which would take the server's cores.
type conn struct {
	net.Conn
	reader  *bufio.Reader
	request []byte
	// header and body are those of the last reply.
	header http.Header
	body   bytes.Buffer
}

// call sends a request, and fails unless the status is 200.
func (c *conn) call(method, path, authorization, body string) error {
	c.request = fmt.Appendf(c.request[:0], "%s %s HTTP/1.1\r\nHost: localhost\r\n", method, path)
	if authorization != "" {
		c.request = fmt.Appendf(c.request, "Authorization: %s\r\n", authorization)
	}
	if body != "" {
		c.request = fmt.Appendf(c.request, "Content-Type: application/json\r\nContent-Length: %d\r\n", len(body))
	}
	c.request = append(append(c.request, "\r\n"...), body...)
	if _, err := c.Write(c.request); err != nil {
		return err
	}
	reply, err := http.ReadResponse(c.reader, nil)
	if err != nil {
		return err
	}
	defer reply.Body.Close()
	c.header = reply.Header
	c.body.Reset()
	if _, err := c.body.ReadFrom(reply.Body); err != nil {
		return err
	}
	if reply.StatusCode != http.StatusOK {
		return fmt.Errorf("%s answered %s: %s", path, reply.Status, &c.body)
	}
	return nil
}

// expect fails unless the last reply holds text.
func (c *conn) expect(text string) error {
	if !bytes.Contains(c.body.Bytes(), []byte(text)) {
		return fmt.Errorf("a reply lacks %s: %s", text, &c.body)
	}
	return nil
}

// work is the nth piece of some load. It checks its replies.
type work func(c *conn, n int) error

// result is how a load went.
type result struct {
	// waits is sorted.
	waits   []time.Duration
	elapsed time.Duration
}

func (r result) rate() float64 { return float64(len(r.waits)) / r.elapsed.Seconds() }

func (r result) p99() time.Duration {
	return r.waits[len(r.waits)*99/100].Round(100 * time.Microsecond)
}

// drive gives connection i the pieces i, i+width and so on: the first always, the rest while more allows.
func drive(address string, width int, more func(n int) bool, do work) (result, error) {
	waits, errs := make([][]time.Duration, width), make([]error, width)
	var workers sync.WaitGroup
	began := time.Now()
	for i := range width {
		workers.Go(func() {
			socket, err := net.Dial("tcp", address)
			if errs[i] = err; err != nil {
				return
			}
			defer socket.Close()
			c := &conn{Conn: socket, reader: bufio.NewReader(socket)}
			for n := i; errs[i] == nil && (n == i || more(n)); n += width {
				sent := time.Now()
				errs[i] = do(c, n)
				waits[i] = append(waits[i], time.Since(sent))
			}
		})
	}
	workers.Wait()
	outcome := result{elapsed: time.Since(began), waits: slices.Concat(waits...)}
	slices.Sort(outcome.waits)
	return outcome, cmp.Or(errs...)
}

func repeat(address string, times int, do work) (result, error) {
	return drive(address, min(times, connections), func(n int) bool { return n < times }, do)
}

func sustain(address string, duration time.Duration, do work) (result, error) {
	end := time.Now().Add(duration)
	return drive(address, connections, func(int) bool { return time.Now().Before(end) }, do)
}
