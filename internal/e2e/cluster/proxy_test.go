//go:build node && linux

package cluster

import (
	"net"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
)

// proxy is the network between the nodes and the database, and the address
// that follows the primary.
type proxy struct {
	port int
	// target is the port behind it. At zero, it hangs up on new connections.
	target atomic.Int64
	// flowing is held during a stall.
	flowing sync.RWMutex
}

func newProxy(t *testing.T, target int) *proxy {
	t.Helper()
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	p := &proxy{port: listener.Addr().(*net.TCPAddr).Port}
	p.pointAt(target)
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go p.serve(t, conn)
		}
	}()
	return p
}

func (p *proxy) pointAt(port int) { p.target.Store(int64(port)) }

// stalled runs fn while no byte passes and no connection is closed.
func (p *proxy) stalled(fn func()) {
	p.flowing.Lock()
	defer p.flowing.Unlock()
	fn()
}

func (p *proxy) serve(t *testing.T, front net.Conn) {
	defer front.Close()
	port := p.target.Load()
	if port == 0 {
		return
	}
	back, err := new(net.Dialer).DialContext(t.Context(), "tcp", "127.0.0.1:"+strconv.FormatInt(port, 10))
	if err != nil {
		return
	}
	go p.pump(back, front)
	p.pump(front, back)
}

func (p *proxy) pump(to, from net.Conn) {
	defer to.Close()
	buffer := make([]byte, 32<<10)
	for {
		n, readErr := from.Read(buffer)
		p.flowing.RLock()
		_, writeErr := to.Write(buffer[:n])
		p.flowing.RUnlock()
		if readErr != nil || writeErr != nil {
			return
		}
	}
}
